import { join, js, literal, ownMember, type Code } from '@x/codegen';
import type { Component, ListType, Type } from '../model.js';
import type { Generator } from './generator.js';

const all = (tests: Code[]): Code => js`(${join(tests, js` && `)})`;

const isObject = (value: Code): Code => js`typeof ${value} === "object" && ${value} !== null`;

/** A constant of the module that equals `value`. It must never reach the user, who may change it. */
export function sharedConstant(g: Generator, hint: string, value: unknown): Code {
  return g.program.constant(hint, js`/* @__PURE__ */ (() => (${literal(value)}))()`);
}

function equalsComponent(g: Generator, component: Component, value: Code, expected: unknown): Code {
  if (expected === undefined) return js`${value} === undefined`;
  const same = equals(g, g.type(component.use), value, expected);
  if (!component.default) return same;
  const isDefault = String(literal(expected)) === String(literal(component.default.value));
  return isDefault ? js`(${value} === undefined || ${same})` : same;
}

/** X.680 28.3: the order of a SET OF has no meaning. */
function equalsInAnyOrder(g: Generator, type: ListType, value: Code, expected: unknown[]): Code {
  const tests = expected.map(
    (item) => js`(item) => ${equals(g, g.type(type.element), js`item`, item)}`,
  );
  return g.call('sameItems', value, js`[${join(tests)}]`);
}

/** An expression: whether `value`, which may be anything at all, is the constant `expected`. */
export function equals(g: Generator, type: Type, value: Code, expected: unknown): Code {
  if (typeof expected !== 'object' || expected === null) {
    if (type.kind === 'real') return js`Object.is(${value}, ${literal(expected)})`;
    if (typeof expected !== 'number') return js`${value} === ${literal(expected)}`;
    return js`(${value} === ${expected} || ${value} === ${BigInt(Math.trunc(expected))})`;
  }
  if (expected instanceof Uint8Array)
    return g.call('sameBytes', value, sharedConstant(g, 'BYTES', expected));
  const fields = new Map(Object.entries(expected));
  switch (type.kind) {
    case 'external':
      return equals(g, g.type(type.value), value, expected);
    case 'setOf':
      if ((expected as unknown[]).length > 1)
        return equalsInAnyOrder(g, type, value, expected as unknown[]);
      return equals(g, { ...type, kind: 'sequenceOf' }, value, expected);
    case 'sequenceOf': {
      const items = (expected as unknown[]).map((item, i) =>
        equals(g, g.type(type.element), js`${value}[${i}]`, item),
      );
      return all([js`Array.isArray(${value})`, js`${value}.length === ${items.length}`, ...items]);
    }
    case 'sequence':
    case 'set':
    case 'choice': {
      const names = literal(type.components.map(({ name }) => name));
      return all([
        isObject(value),
        ...type.components.map((c) =>
          equalsComponent(g, c, ownMember(value, c.name), fields.get(c.name)),
        ),
        js`!Array.isArray(${value}) && Object.keys(${value}).every((name) => ${names}.includes(name))`,
      ]);
    }
    case 'bitString':
    case 'octetString':
      if (type.contents?.use && fields.has('containing')) {
        return all([
          isObject(value),
          equals(g, g.type(type.contents.use), js`${value}.containing`, fields.get('containing')),
        ]);
      }
      return all([
        g.call('isBitString', value),
        g.call('sameBits', value, sharedConstant(g, 'BITS', expected), 'named' in type),
      ]);
    case 'open':
      return type.keys.length === 0 && type.rows[0]
        ? equals(g, g.type(type.rows[0].use), value, expected)
        : g.call('sameValue', value, sharedConstant(g, 'VALUE', expected));
    default:
      return js`false`;
  }
}
