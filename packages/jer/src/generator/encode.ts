import {
  checkConstraints,
  checkShape,
  fieldsOf,
  hasFunction,
  keyArguments,
  mayBeAbsent,
  nameList,
  stringFacts,
  switchOnAlternative,
  switchOnContents,
  switchOnRow,
  withRawSize,
  takeComponents,
  type BitStringType,
  type ChoiceType,
  type Field,
  type Generator,
  type ListType,
  type OctetStringType,
  type SequenceType,
  type Type,
  type TypeUse,
} from '@x/asn1/generator';
import { join, js, literal, type Code } from '@x/codegen';
import { fixedSizeOf, isUnicode } from './plan.js';

/** Statements that check a value, and the expression for its JSON. */
interface Piece {
  checks: Code;
  json: Code;
}

function simpleJson(g: Generator, type: Type, value: Code, writer: Code): Code {
  switch (type.kind) {
    case 'boolean':
    case 'null':
    case 'integer':
      return js`String(${value})`;
    case 'real':
      return js`w.real(${value})`;
    case 'enumerated':
      return js`'"' + ${value} + '"'`;
    case 'bitString': {
      const size = fixedSizeOf(type);
      const bits = type.named && size !== undefined ? g.call('trimBits', value, size) : value;
      return js`w.bitString(${bits}, ${literal(size)})`;
    }
    case 'octetString':
      return js`w.octets(${value})`;
    case 'oid':
    case 'relativeOid':
      return js`${writer}.oid(${value}, ${type.kind === 'relativeOid'})`;
    case 'string':
      if (isUnicode(type)) return js`${writer}.string(${g.call('wellFormed', value)})`;
      return stringFacts[type.name].width === 'opaque'
        ? js`${writer}.opaqueString(${value})`
        : js`w.string(${value})`;
    case 'time':
      return js`w.string(${value})`;
    default:
      return js`${writer}.raw(${value})`;
  }
}

function simple(g: Generator, type: Type, value: Code, writer: Code): Piece {
  const site = { context: writer };
  let shape = checkShape(g, type, value, site);
  if (type.kind === 'enumerated') {
    const items = [...type.root, ...(type.additions ?? [])];
    const names = g.program.constant(
      'ITEMS',
      js`/* @__PURE__ */ new Set(${literal(items.map(({ name }) => name))})`,
    );
    shape = js`if (!${names}.has(${value})) throw ${writer}.badItem(${value}, ${names});`;
  }
  return {
    checks: js`${[shape, checkConstraints(g, type, value, site)]}`,
    json: simpleJson(g, type, value, writer),
  };
}

const call = (
  g: Generator,
  parent: Type,
  use: TypeUse,
  writer: Code,
  value: Code,
  fields?: Field[],
): Code =>
  js`${encoder(g, use)}(${join([writer, value, ...keyArguments(g, parent, use, fields)])})`;

/** Appends `prefix` and a value inside `parent` to `json`. */
function append(
  g: Generator,
  parent: Type,
  use: TypeUse,
  segment: Code,
  value: Code,
  prefix: Code,
  fields?: Field[],
): Code {
  const writer = js`w.at(d, ${segment})`;
  const type = g.type(use);
  if (hasFunction(type))
    return js`json += ${prefix} + ${call(g, parent, use, writer, value, fields)};`;
  const { checks, json } = simple(g, type, value, writer);
  return js`${[checks, js`json += ${prefix} + ${json};`]}`;
}

const label = (name: string): string => `${JSON.stringify(name)}:`;

/** X.697 27. Until a member is sure to have been written, the comma is decided at run time. */
function writeSequence(g: Generator, type: SequenceType): Code {
  const fields = fieldsOf(type);
  const firstSure = fields.findIndex((field) => !mayBeAbsent(field));
  const members = fields.map((field, i) => {
    const { name, local, use } = field;
    const [bare, following] = [label(name), `,${label(name)}`];
    const prefix =
      i === 0
        ? js`${bare}`
        : firstSure >= 0 && firstSure < i
          ? js`${following}`
          : js`(json === "" ? ${bare} : ${following})`;
    const statements = append(g, type, use, js`${name}`, local, prefix, fields);
    return mayBeAbsent(field)
      ? js`if (${local} !== undefined) {
      ${statements}
    }`
      : statements;
  });
  const unknown = js`if (unknown !== undefined) json += w.up(d).unknownMembers(unknown, ${nameList(fields)}).slice(json === "" ? 1 : 0);`;
  return js`${[takeComponents(g, type, fields, js`w`), members, type.insertionPoint !== undefined && unknown]}`;
}

function writeChoice(g: Generator, type: ChoiceType): Code {
  return switchOnAlternative(g, type, js`w`, (alternative) => {
    if (!alternative) return js`json = w.unknownMember(x, ${nameList(type.components)});`;
    return append(
      g,
      type,
      alternative.use,
      js`${alternative.name}`,
      js`x`,
      js`${label(alternative.name)}`,
    );
  });
}

function writeList(g: Generator, type: ListType): Code {
  return js`${checkShape(g, type, js`v`, { context: js`w` })}
    for (let i = 0; i < v.length; i++) {
      let x = v[i];
      ${append(g, type, type.element, js`i`, js`x`, js`(i === 0 ? "" : ",")`)}
    }`;
}

function writeContaining(g: Generator, type: BitStringType | OctetStringType): Code {
  const write = (encode: Code): Code =>
    js`return w.containing(${withRawSize(g, type, js`v`, js`w`)}, ${type.kind === 'bitString'}, ${literal(fixedSizeOf(type))}, ${encode});`;
  return switchOnContents(
    g,
    type.contents!.use,
    (inner) => write(js`(v) => ${call(g, type, inner, js`w`, js`v`)}`),
    write(js`undefined`),
  );
}

function body(g: Generator, type: Type): Code {
  const constructed = (statements: Code, result: Code): Code => js`const d = w.enter();
    let json = "";
    ${[statements, checkConstraints(g, type, js`v`, { context: js`w.up(d)` })]}
    return ${result};`;
  switch (type.kind) {
    case 'sequence':
    case 'set':
      return constructed(writeSequence(g, type), js`"{" + json + "}"`);
    case 'choice':
      return constructed(writeChoice(g, type), js`"{" + json + "}"`);
    case 'sequenceOf':
    case 'setOf':
      return constructed(writeList(g, type), js`"[" + json + "]"`);
    case 'external':
      return constructed(js`json = ${encoder(g, type.value)}(w, v);`, js`json`);
    case 'open':
      return js`if (!${g.call('isRaw', js`v`)}) {
          ${switchOnRow(g, type, (use) => js`return ${call(g, type, use, js`w`, js`v`)};`)}
        }
        return w.raw(v);`;
    default:
      return writeContaining(g, type as OctetStringType);
  }
}

/** The function `encode(w, v)` of a type, which gives its JSON. In it `d` is the depth of the path. */
export function encoder(g: Generator, use: TypeUse): Code {
  const type = g.type(use);
  return g.function('encode', use, js`w, v`, () => {
    if (hasFunction(type)) return body(g, type);
    const { checks, json } = simple(g, type, js`v`, js`w`);
    return js`${[checks, js`return ${json};`]}`;
  });
}
