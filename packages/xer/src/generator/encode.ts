import {
  checkConstraints,
  checkShape,
  fieldsOf,
  hasFunction,
  inTagOrder,
  keyArguments,
  mayBeAbsent,
  nameList,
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
import {
  isBlock,
  isCanonical,
  itemElement,
  itemNames,
  mapConstant,
  ownElements,
  typeName,
} from './plan.js';

/** A value inside `parent`: its variable, and the writer at its path. */
interface Part {
  readonly parent: Type;
  readonly use: TypeUse;
  readonly value: Code;
  readonly writer: Code;
  readonly fields?: Field[];
}

/** The kinds whose content is never empty. */
const FILLED: readonly Type['kind'][] = ['boolean', 'integer', 'real', 'enumerated', 'choice'];

function simpleContent(g: Generator, type: Type, value: Code, writer: Code): Code {
  switch (type.kind) {
    case 'boolean':
      return js`(${value} ? "<true/>" : "<false/>")`;
    case 'null':
      return js`""`;
    case 'integer':
      return js`String(${value})`;
    case 'real':
      return js`w.real(${value})`;
    case 'enumerated': {
      const pairs = itemNames(type).map((name) => [name, `<${name}/>`]);
      const items = mapConstant(g, 'ITEMS', pairs);
      return js`(${items}.get(${value}) ?? ${writer}.badItem(${value}, ${items}))`;
    }
    case 'bitString':
      // X.693 9.3.2.
      return js`w.bitString(${type.named && isCanonical(g) ? g.call('trimBits', value, 0) : value})`;
    case 'octetString':
      return js`w.octets(${value})`;
    case 'oid':
    case 'relativeOid':
      return js`${writer}.oid(${value}, ${type.kind === 'relativeOid'})`;
    case 'string':
      return isCanonical(g) && type.name.endsWith('Time')
        ? js`${writer}.timestamp(${value}, ${type.name === 'GeneralizedTime'})`
        : js`${writer}.string(${value})`;
    case 'time':
      return js`${writer}.string(${isCanonical(g) ? g.call('canonicalTime', value) : value})`;
    default:
      return js`${writer}.raw(${value}, "")`;
  }
}

function checkSimple(g: Generator, type: Type, value: Code, writer: Code): Code {
  const site = { context: writer };
  return js`${[checkShape(g, type, value, site), checkConstraints(g, type, value, site)]}`;
}

/** Statements that append a value to `xml`, at the margin `m`, in an element if there is a `name`. */
function append(g: Generator, part: Part, name: string | undefined): Code {
  const { parent, use, value, writer, fields } = part;
  const type = g.type(use);
  const margin = name === undefined ? js`m` : js`m + w.step`;
  const content = hasFunction(type)
    ? js`${encoder(g, use)}(${join([writer, value, margin, ...keyArguments(g, parent, use, fields)])})`
    : simpleContent(g, type, value, writer);
  const checks = !hasFunction(type) && checkSimple(g, type, value, writer);
  if (name === undefined)
    return js`${[checks, isBlock(type) ? js`xml += ${content};` : js`xml += m + ${content};`]}`;
  const around = (inner: Code): Code =>
    js`${`<${name}>`} + ${inner}${isBlock(type) ? js` + m` : js``} + ${`</${name}>`}`;
  const element = FILLED.includes(type.kind)
    ? around(content)
    : js`((content = ${content}) === "" ? ${`<${name}/>`} : ${around(js`content`)})`;
  return js`${[checks, js`xml += m + ${element};`]}`;
}

/** X.693 9.5, 9.6: the canonical rules write defaults out, and the root of a SET in tag order. */
function writeSequence(g: Generator, type: SequenceType): Code {
  const fields = fieldsOf(type);
  const isSorted = isCanonical(g) && type.kind === 'set';
  const write = (field: Field): Code => {
    const { name, use, local, default: fallback } = field;
    const part = { parent: type, use, value: local, writer: js`w.at(d, ${name})`, fields };
    const statements = append(g, part, name);
    if (!mayBeAbsent(field)) return statements;
    if (fallback && isCanonical(g))
      return js`${[js`if (${local} === undefined) ${local} = ${literal(fallback.value)};`, statements]}`;
    return js`if (${local} !== undefined) {
      ${statements}
    }`;
  };
  const root = fields.filter(({ addition }) => addition === undefined);
  const ordered = isSorted
    ? [...inTagOrder(g.model, root), ...fields.filter((field) => !root.includes(field))]
    : fields;
  const statements = ordered.map(write);
  if (type.insertionPoint !== undefined) {
    const unknown = js`if (unknown !== undefined) xml += w.up(d).unknownElements(unknown, m, ${nameList(fields)});`;
    statements.splice(isSorted ? fields.length : type.insertionPoint, 0, unknown);
  }
  return js`${[takeComponents(g, type, fields, js`w`, isCanonical(g)), statements]}`;
}

function writeChoice(g: Generator, type: ChoiceType): Code {
  return switchOnAlternative(g, type, js`w`, (alternative) => {
    if (!alternative) return js`xml = w.unknownElement(x, m, ${nameList(type.components)});`;
    const { name, use } = alternative;
    return append(g, { parent: type, use, value: js`x`, writer: js`w.at(d, ${name})` }, name);
  });
}

function writeList(g: Generator, type: ListType): Code {
  const name = ownElements(g.type(type.element)) ? undefined : itemElement(g, type);
  const part = { parent: type, use: type.element, value: js`x`, writer: js`w.at(d, i)` };
  const isSorted = isCanonical(g) && type.kind === 'setOf';
  return js`${[
    checkShape(g, type, js`v`, { context: js`w` }),
    isSorted && js`const items = [];`,
    js`for (let i = 0; i < v.length; i++) {
      let x = v[i];
      ${[append(g, part, name), isSorted && js`items.push(xml), xml = "";`]}
    }`,
    isSorted && js`xml = w.sorted(items);`,
  ]}`;
}

/** X.680 14.2: returns `v` inside an element that names its type. */
function returnTyped(g: Generator, parent: Type, use: TypeUse): Code {
  return js`${append(g, { parent, use, value: js`v`, writer: js`w` }, typeName(g, use))}
    return xml;`;
}

function writeContaining(g: Generator, type: BitStringType | OctetStringType): Code {
  const select = (use: TypeUse): Code => js`v = ${g.call('asContents', js`w`, js`v`)};
    w.at(w.enter(), "containing");
    ${returnTyped(g, type, use)}`;
  return js`if (!${g.call('isRaw', js`v`)}) {
      ${switchOnContents(g, type.contents!.use, select, js``)}
    }
    return w.raw(${withRawSize(g, type, js`v`, js`w`)}, m, ${type.kind === 'bitString'});`;
}

function body(g: Generator, type: Type): Code {
  // Constraints are checked last, once the parts are known to have their shapes.
  const constructed = (statements: Code): Code => js`const d = w.enter();
    ${[statements, checkConstraints(g, type, js`v`, { context: js`w.up(d)` })]}
    return xml;`;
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
      // X.693 8.4.
      return constructed(
        js`xml = ${encoder(g, type.wire)}(w, ${g.call('externalToWire', js`w`, js`v`)}, m);`,
      );
    case 'open':
      return js`if (!${g.call('isRaw', js`v`)}) {
          ${switchOnRow(g, type, (use) => returnTyped(g, type, use))}
        }
        return w.raw(v, m);`;
    default:
      return writeContaining(g, type as OctetStringType);
  }
}

/**
 * The function `encode(w, v, m)` of a type, which gives the content of its element. `m` goes before
 * each child: nothing, or a line break and the indentation. In it `d` is the depth of the path.
 */
export function encoder(g: Generator, use: TypeUse): Code {
  const type = g.type(use);
  return g.function('encode', use, js`w, v, m`, () => {
    if (hasFunction(type)) return js`${[js`let xml = "", content;`, body(g, type)]}`;
    return js`${checkSimple(g, type, js`v`, js`w`)}
      return ${simpleContent(g, type, js`v`, js`w`)};`;
  });
}
