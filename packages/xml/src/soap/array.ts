// SOAP 1.1, section 5.4.2; SOAP 1.2 part 2, section 3.1.6.
import { describeValue } from '@x/bitstream';
import { trimSpace } from '../characters.js';
import type { StartTag } from '../events.js';
import { XSD_NAMESPACE } from '../namespaces.js';
import { attributeValue } from '../tree.js';
import { refuse } from '../writer/escape.js';
import type { XmlWriter } from '../writer/writer.js';
import { badSoap, qnameIn } from './read.js';
import { namespacesOf, type ExpandedName, type SoapVersion } from './version.js';

/** The type of a SOAP-encoded array. */
export interface SoapArrayType {
  itemType: ExpandedName;
  /** The length of each dimension. Empty, or in 1.2 a first `undefined`, leaves it unstated. */
  size: readonly (number | undefined)[];
  /** 1.1 only: the dimensions of items that are arrays, so that `xs:int[,][4]` has `[2]`. */
  ranks?: readonly number[];
}

/** Writes `arrayType` (1.1), or `itemType` and `arraySize` (1.2), on the element just opened. */
export function writeSoapArrayType(
  writer: XmlWriter,
  version: SoapVersion,
  { itemType, size, ranks = [] }: SoapArrayType,
): void {
  const namespace = namespacesOf(version).encoding;
  const put = (localName: string, value: string): XmlWriter =>
    writer.attribute({ namespace, localName, prefix: 'enc' }, value);
  for (const [i, length] of size.entries()) {
    if (length === undefined && i === 0 && version === '1.2') continue;
    if (!Number.isSafeInteger(length) || length! < 0) {
      refuse(`an array's size cannot be ${describeValue(length)}`);
    }
  }
  if (ranks.some((rank) => version === '1.2' || !Number.isInteger(rank) || rank < 1)) {
    refuse('ranks are positive integers, and only SOAP 1.1 has them');
  }
  if (version === '1.1') {
    const nested = ranks.map((rank) => `[${','.repeat(rank - 1)}]`).join('');
    put('arrayType', `${writer.qname(itemType)}${nested}[${size.join(',')}]`);
  } else {
    put('itemType', writer.qname(itemType));
    put('arraySize', size.map((length) => length ?? '*').join(' ') || '*');
  }
}

/** Reads the array type that an element states in either version, if it states one. */
export function readSoapArrayType(tag: StartTag): SoapArrayType | undefined {
  const old = attributeValue(tag, 'arrayType', namespacesOf('1.1').encoding);
  if (old !== undefined) {
    const [, type = '', nested = '', size = ''] =
      /^([^[]+)((?:\[,*\])*)\[(\d+(?:, *\d+)*)?\]$/.exec(trimSpace(old)) ??
      badSoap(`expected an arrayType such as xs:int[3], found ${describeValue(old)}`, tag);
    const ranks = nested.match(/\[,*/g)?.map((rank) => rank.length);
    const lengths = size === '' ? [] : size.split(',').map(Number);
    return { itemType: qnameIn(tag, type), size: lengths, ...(ranks && { ranks }) };
  }
  const { encoding } = namespacesOf('1.2');
  const type = attributeValue(tag, 'itemType', encoding);
  const stated = attributeValue(tag, 'arraySize', encoding);
  if (type === undefined && stated === undefined) return undefined;
  const size = trimSpace(stated ?? '*');
  if (!/^(?:\*|\d+)(?:\s+\d+)*$/.test(size)) {
    badSoap(`expected an arraySize such as "* 3", found ${describeValue(size)}`, tag);
  }
  return {
    itemType: type ? qnameIn(tag, type) : { namespace: XSD_NAMESPACE, localName: 'anyType' },
    size: size === '*' ? [] : size.split(/\s+/).map((n) => (n === '*' ? undefined : Number(n))),
  };
}
