import {
  additionsOf,
  checkConstraints,
  checkShape,
  fieldsOf,
  hasFunction,
  keyArguments,
  switchOnAlternative,
  switchOnContents,
  switchOnRow,
  takeComponents,
  type BitStringType,
  type ChoiceType,
  type Field,
  type Generator,
  type ListType,
  type OctetStringType,
  type OpenType,
  type SequenceType,
  type Type,
  type TypeUse,
} from '@x/asn1/generator';
import { join, js, type Code } from '@x/codegen';
import { FRAGMENT, LARGE } from '../runtime/layout.js';
import { writeBits, writeOffset, writeSimple } from './encode-simple.js';
import {
  alternativesOf,
  inWords,
  knownFrom,
  optionalFields,
  predefinedIdentification,
  rootFields,
  sizeArguments,
} from './plan.js';

const isPresent = ({ local }: Field): Code => js`${local} !== undefined`;

/** A bit for each test, in as few writes as they fit in. */
function writeFlags(tests: Code[]): Code[] {
  return inWords(tests).map((word) =>
    writeBits(
      join(
        word.map((test, i) => js`(${test} ? ${1 << (word.length - 1 - i)} : 0)`),
        js` | `,
      ),
      word.length,
    ),
  );
}

/** Writes a value inside `parent`; with `wrapped`, as an open type. */
function writePart(
  g: Generator,
  parent: Type,
  use: TypeUse,
  segment: Code,
  value: Code,
  wrapped: boolean = false,
  fields?: Field[],
): Code {
  const type = g.type(use);
  const writer = js`w.at(d, ${segment})`;
  const write = hasFunction(type)
    ? js`${encoder(g, use)}(${join([writer, value, ...keyArguments(g, parent, use, fields)])});`
    : writeSimple({ g, value, writer }, type);
  return wrapped ? asOpenType(write) : write;
}

const asOpenType = (statements: Code): Code => js`const start = w.open();
  ${statements}
  w.close(start);`;

/** X.691 19.2 to 19.5. */
function writeFields(
  g: Generator,
  type: SequenceType,
  run: Field[],
  fields: Field[],
  leading: Code[],
): Code {
  const write = (field: Field): Code => {
    const statements = writePart(g, type, field.use, js`${field.name}`, field.local, false, fields);
    if (field.optional) {
      return js`if (${isPresent(field)}) {
        ${statements}
      }`;
    }
    // A group is all or nothing.
    const missing =
      field.grouped &&
      js`if (${field.local} === undefined) throw ${g.call('missingComponent', js`w.at(d, ${field.name})`)};`;
    return js`${[missing, statements]}`;
  };
  return js`${[writeFlags([...leading, ...optionalFields(run, fields).map(isPresent)]), run.map(write)]}`;
}

function writeSequence(g: Generator, type: SequenceType): Code {
  const fields = fieldsOf(type);
  const root = rootFields(g, type, fields).slice(
    predefinedIdentification(type) === undefined ? 0 : 1,
  );
  const take = takeComponents(g, type, fields, js`w`);
  if (type.insertionPoint === undefined)
    return js`${[take, writeFields(g, type, root, fields, [])]}`;
  const additions = additionsOf(fields);
  const tests = additions.map((group) =>
    group.length === 0 ? js`false` : join(group.map(isPresent), js` || `),
  );
  const writeAddition = (group: Field[]): Code => {
    const [first] = group;
    if (first && !first.grouped)
      return writePart(g, type, first.use, js`${first.name}`, first.local, true, fields);
    return asOpenType(writeFields(g, type, group, fields, []));
  };
  // X.691 19.7 to 19.9.
  return js`${take}
    const extended = ${join([...tests, js`(unknown !== undefined && unknown.additions.length > 0)`], js` || `)};
    ${writeFields(g, type, root, fields, [js`extended`])}
    if (extended) {
      w.up(d).bitmapLength(${additions.length}, unknown);
      ${writeFlags(tests)}
      if (unknown !== undefined) w.unknownFlags(${additions.length}, unknown);
      ${additions.map(
        (group, i) => js`if (${tests[i]}) {
        ${writeAddition(group)}
      }`,
      )}
      if (unknown !== undefined) w.unknownAdditions(unknown);
    }`;
}

/** X.691 23. */
function writeChoice(g: Generator, type: ChoiceType): Code {
  const { root, additions } = alternativesOf(g, type);
  return switchOnAlternative(g, type, js`w`, (alternative) => {
    if (!alternative)
      return js`${[writeBits(1, 1), js`w.unknownAlternative(${additions.length}, x);`]}`;
    const isAdded = alternative.addition !== undefined;
    const index = isAdded
      ? [writeBits(1, 1), js`w.normallySmall(${additions.indexOf(alternative)});`]
      : writeOffset(g, root.indexOf(alternative), root.length - 1, type.extensible);
    return js`${[index, writePart(g, type, alternative.use, js`${alternative.name}`, js`x`, isAdded)]}`;
  });
}

/** X.691 20 and 22. */
function writeList(g: Generator, type: ListType): Code {
  const { size } = type;
  const item = js`let x = v[i];
    ${writePart(g, type, type.element, js`i`, js`x`)}`;
  const shape = checkShape(g, type, js`v`, { context: js`w` });
  if (size && size.max < LARGE && !size.extensible) {
    return js`${shape}
      w.length(v.length, ${sizeArguments(size)});
      for (let i = 0; i < v.length; i++) {
        ${item}
      }`;
  }
  return js`${shape}
    const bounded = w.length(v.length, ${sizeArguments(size)});
    for (let i = 0, more = true; more; ) {
      const count = bounded ? v.length : w.unboundedLength(v.length - i);
      more = !bounded && count >= ${FRAGMENT};
      for (const last = i + count; i < last; i++) {
        ${item}
      }
    }`;
}

const writeInner = (g: Generator, parent: Type, use: TypeUse): Code =>
  js`${encoder(g, use)}(${join([js`w`, js`v`, ...keyArguments(g, parent, use)])})`;

function writeOpen(g: Generator, type: OpenType): Code {
  const select = (use: TypeUse): Code => js`${asOpenType(js`${writeInner(g, type, use)};`)}
    return;`;
  return js`if (!${g.call('isRaw', js`v`)}) {
      ${switchOnRow(g, type, select)}
    }
    w.raw(v);`;
}

function writeContaining(g: Generator, type: OctetStringType | BitStringType): Code {
  const { use, encodedBy = g.rules.name } = type.contents!;
  const write = (encode: Code): Code =>
    js`return w.containing(v, ${type.kind === 'bitString' ? 1 : 8}, ${sizeArguments(type.size)}, ${encode}, ${encodedBy});`;
  const select = (inner: TypeUse): Code => write(js`(v) => ${writeInner(g, type, inner)}`);
  return switchOnContents(
    g,
    encodedBy === g.rules.name ? use : undefined,
    select,
    write(js`undefined`),
  );
}

function body(g: Generator, type: Type): Code {
  // Constraints are checked last, once the parts are known to have their shapes.
  const constructed = (statements: Code): Code => js`const d = w.enter();
    ${statements}
    ${checkConstraints(g, type, js`v`, { context: js`w.up(d)` }, 'size' in type ? knownFrom(type.size) : {})}`;
  switch (type.kind) {
    case 'sequence':
    case 'set':
      return constructed(writeSequence(g, type));
    case 'choice':
      return constructed(writeChoice(g, type));
    case 'sequenceOf':
    case 'setOf':
      return constructed(writeList(g, type));
    case 'external':
      return constructed(
        js`${encoder(g, type.wire)}(w, ${g.call('externalToWire', js`w`, js`v`)});`,
      );
    case 'open':
      return writeOpen(g, type);
    default:
      return writeContaining(g, type as OctetStringType);
  }
}

/** The function `encode(w, v)` of a type. In it `d` is the depth of the path. */
export function encoder(g: Generator, use: TypeUse): Code {
  const type = g.type(use);
  return g.function('encode', use, js`w, v`, () =>
    hasFunction(type) ? body(g, type) : writeSimple({ g, value: js`v`, writer: js`w` }, type),
  );
}
