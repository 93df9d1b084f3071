import { BitReader, printable, toHex, type BitString, type TraceField } from '@x/bitstream';

const MAX_BITS = 32;
const BITS_WIDTH = MAX_BITS + MAX_BITS / 8;
const MAX_VALUE = 100;

/** A short field bit by bit, with a gap where an octet ends; a long one as the start of its hex. */
function showBits(input: Uint8Array, { bitOffset, bitLength }: TraceField): string {
  const reader = new BitReader(input);
  reader.skipBits(Math.min(bitOffset, reader.remainingBits));
  const count = Math.min(bitLength, reader.remainingBits);
  if (count > MAX_BITS)
    return `0x${toHex(reader.readBitString(Math.min(count, 128)).bytes)}${count > 128 ? '…' : ''}`;
  let bits = '';
  for (let i = 0; i < count; i++)
    bits += `${i > 0 && reader.bitOffset % 8 === 0 ? ' ' : ''}${Number(reader.readBit())}`;
  return bits;
}

const isBitString = (value: object): value is BitString =>
  'bytes' in value && 'length' in value && value.bytes instanceof Uint8Array;

/** Nothing for a value whose parts have rows of their own. */
function showValue({ value, kind }: TraceField): string {
  if (typeof value === 'string') return kind === 'framing' ? value : JSON.stringify(value);
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
    return String(value);
  if (typeof value !== 'object') return '';
  if (value === null) return 'null';
  if (value instanceof Uint8Array) return `'${toHex(value.subarray(0, MAX_VALUE), 'upper')}'H`;
  if (Array.isArray(value))
    return kind === 'framing'
      ? value.join(', ') || 'none'
      : `${value.length} item${value.length === 1 ? '' : 's'}`;
  if (isBitString(value))
    return `'${toHex(value.bytes.subarray(0, MAX_VALUE), 'upper')}'H (${value.length} bits)`;
  return '$raw' in value ? 'not decoded' : '';
}

/** The fields of a trace as a table: where each is, its bits, its name and its value. */
export function* traceTable(
  input: Uint8Array,
  fields: readonly TraceField[],
  rootName: string,
): Generator<string> {
  const row = (bit: string, size: string, bits: string, field: string): string =>
    `${`${bit.padStart(7)} ${size.padStart(6)}  ${bits.padEnd(BITS_WIDTH)} ${field}`.trimEnd()}\n`;
  yield row('bit', 'length', 'bits', 'field');
  for (const [i, field] of fields.entries()) {
    const next = fields[i + 1];
    const hasParts = next !== undefined && next.depth > field.depth;
    // The bits of a simple value follow its framing, which has its own rows.
    let own = field;
    let last = i;
    while (fields[last + 1]?.kind === 'framing' && fields[last + 1]!.depth > field.depth) last++;
    const isSimple = (fields[last + 1]?.depth ?? 0) <= field.depth;
    if (hasParts && isSimple) {
      const bitOffset = fields[last]!.bitOffset + fields[last]!.bitLength;
      own = {
        ...field,
        bitOffset,
        bitLength: Math.max(0, field.bitOffset + field.bitLength - bitOffset),
      };
    }
    const name = field.kind === 'framing' ? `(${field.name})` : field.name || rootName;
    const value = showValue(field);
    const shown = value.length > MAX_VALUE ? `${value.slice(0, MAX_VALUE)}…` : value;
    const text = `${'  '.repeat(field.depth)}${name}${shown === '' ? '' : ` = ${shown}`}`;
    yield row(
      String(field.bitOffset),
      String(field.bitLength),
      isSimple ? showBits(input, own) : '',
      printable(text),
    );
  }
}
