import {
  checkConstraints,
  checkShape,
  isOpenEnd,
  nameList,
  stringFacts,
  type Bounds,
  type EnumeratedType,
  type Generator,
  type IntegerType,
  type Known,
  type StringType,
  type Type,
} from '@x/asn1/generator';
import { js, literal, type Code } from '@x/codegen';
import { numberLayout } from '../runtime/layout.js';
import {
  alphabetConstant,
  alphabetOf,
  firstUnknownItem,
  isAligned,
  isSmallRange,
  knownFrom,
  sizeArguments,
} from './plan.js';

/** One value to write: the variable that holds it, and the writer at its path. */
export interface Source {
  readonly g: Generator;
  readonly value: Code;
  /** `w`, or `w.at(d, "name")`. A value written inline evaluates it only on failure. */
  readonly writer: Code;
}

export const writeBits = (value: Code | number, count: number): Code =>
  count === 0 ? js`` : js`w.${count > 25 ? js`bits` : js`small`}(${value}, ${count});`;

/** A whole number from 0 to `span` (X.691 11.5); with `inRoot`, after a zero extension bit. */
export function writeOffset(
  g: Generator,
  offset: Code | number,
  span: number,
  inRoot: boolean,
): Code {
  const layout = numberLayout(span, isAligned(g));
  const bit = inRoot && writeBits(0, 1);
  if (layout.lengthBits !== undefined)
    return js`${[bit, js`w.countedOctets(${offset}, ${layout.lengthBits});`]}`;
  if (layout.align) return js`${[bit, js`w.align();`, writeBits(offset, layout.bits)]}`;
  return writeBits(offset, layout.bits + Number(inRoot));
}

function writeRoot({ g, value, writer }: Source, { min, max, extensible }: Bounds): Code {
  const bit = extensible && writeBits(0, 1);
  if (isOpenEnd(min)) return js`${[bit, js`${writer}.unconstrained(${value});`]}`;
  if (isOpenEnd(max)) return js`${[bit, js`${writer}.semiConstrained(${value}, ${min});`]}`;
  if (!isSmallRange(min, max))
    return js`${[bit, js`${writer}.constrained(${value}, ${min}, ${max});`]}`;
  const span = Number(max) - Number(min);
  const layout = numberLayout(span, isAligned(g));
  const room = layout.lengthBits === undefined ? layout.bits : Math.min(48, 8 << layout.lengthBits);
  return js`${[
    !extensible &&
      js`if (${value} < ${min} || ${value} > ${max}) ${writer}.badNumber(${value}, ${min}, ${max}, ${room});`,
    writeOffset(g, min === 0 ? value : js`${value} - ${min}`, span, extensible),
  ]}`;
}

/** X.691 13. */
function writeInteger(source: Source, { range }: IntegerType): Code {
  const { value, writer } = source;
  const root = writeRoot(source, range ?? { min: -Infinity, max: Infinity, extensible: false });
  if (!range?.extensible) return root;
  return js`if (${value} >= ${range.min} && ${value} <= ${range.max}) {
    ${root}
  } else {
    ${writeBits(1, 1)}
    ${writer}.unconstrained(${value});
  }`;
}

/** X.691 14. Comparing interned strings is faster than a `Map` for all but the longest lists. */
function writeEnumerated({ g, value, writer }: Source, { root, additions }: EnumeratedType): Code {
  const items = [...root, ...(additions ?? [])];
  const names = nameList(items);
  const indexOf = g.program.function(
    `index ${names}`,
    'indexOfItem',
    (name) => js`function ${name}(v) {
    switch (v) {
      ${items.map((item, index) => js`case ${item.name}: return ${index};`)}
      default: return -1;
    }
  }`,
  );
  const inRoot = writeOffset(g, js`index`, root.length - 1, additions !== undefined);
  const list = g.program.constant('NAMES', js`${names}`);
  if (!additions) {
    return js`{
      const index = ${indexOf}(${value});
      if (index < 0) throw ${g.call('unknownName', writer, 'item', value, list)};
      ${inRoot}
    }`;
  }
  return js`{
    const index = ${indexOf}(${value});
    if (index >= ${root.length}) {
      ${writeBits(1, 1)}
      w.normallySmall(index - ${root.length});
    } else if (index < 0) {
      ${writer}.unknownItem(${value}, ${additions.length}, ${firstUnknownItem(root, additions)}, ${list});
    } else {
      ${inRoot}
    }
  }`;
}

function writeString({ g, value, writer }: Source, type: StringType): [Code, Known] {
  const { width } = stringFacts[type.name];
  if (width === 'utf8') return [js`${writer}.utf8(${value});`, {}];
  const known = knownFrom(type.size, alphabetOf(type));
  if (width === 'opaque') return [js`${writer}.opaqueString(${value});`, known];
  return [
    js`${writer}.string(${value}, ${alphabetConstant(g, type)}, ${sizeArguments(type.size)});`,
    known,
  ];
}

function write(source: Source, type: Type): [Code, Known?] {
  const { g, value, writer } = source;
  switch (type.kind) {
    case 'null':
      return [js``];
    case 'boolean':
      return [writeBits(js`${value} ? 1 : 0`, 1)];
    case 'integer':
      return [
        writeInteger(source, type),
        type.range && isOpenEnd(type.range.min) ? {} : knownFrom(type.range),
      ];
    case 'enumerated':
      return [writeEnumerated(source, type)];
    case 'real':
      return [js`${writer}.real(${value}, ${type.parts?.base?.[0] === 10});`];
    case 'oid':
      return [js`${writer}.oid(${value});`];
    case 'relativeOid':
      return [js`${writer}.relativeOid(${value});`];
    case 'octetString':
      return [
        js`${writer}.octetString(${value}, ${sizeArguments(type.size)});`,
        knownFrom(type.size),
      ];
    case 'bitString': {
      // X.691 16.2, 16.3.
      const bits = type.named ? g.call('trimBits', value, Number(type.size?.min ?? 0)) : value;
      return [js`${writer}.bitString(${bits}, ${sizeArguments(type.size)});`, knownFrom(type.size)];
    }
    case 'string':
      return writeString(source, type);
    case 'time':
      return [
        js`${g.call('writeTime', writer, value, g.program.constant('SETTINGS', literal(type.settings)))};`,
      ];
    default:
      return [js`${writer}.raw(${value});`];
  }
}

/** Statements that check and write a value of a type that has no function of its own. */
export function writeSimple(source: Source, type: Type): Code {
  const { g, value, writer } = source;
  const [statements, known] = write(source, type);
  const site = { context: writer };
  return js`${[checkShape(g, type, value, site), checkConstraints(g, type, value, site, known), statements]}`;
}
