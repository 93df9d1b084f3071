import { join, js, literal, type Code } from '@x/codegen';
import type { Component, KeyPath, OpenType, Type, TypeUse } from '../model.js';
import type { Field } from './components.js';
import { equals, sharedConstant } from './equality.js';
import type { Generator } from './generator.js';

function parameter(type: Type, { up, names }: KeyPath): Code {
  const index = type.outerKeys?.findIndex(
    (key) => key.up === up && key.names.join() === names.join(),
  );
  return index === undefined || index < 0 ? js`undefined` : js`k${index}`;
}

/** The key at `names` inside the `value` of `holder`, or inside its default when that is absent. */
function keyWithin(g: Generator, holder: Component, value: Code, [name, ...rest]: string[]): Code {
  const type = g.type(holder.use);
  if (name === undefined || !('components' in type)) return value;
  const whole = holder.default
    ? js`(${value} ?? ${sharedConstant(g, 'DEFAULT', holder.default.value)})`
    : value;
  const inner = type.components.find((component) => component.name === name)!;
  return keyWithin(g, inner, js`${whole}?.[${name}]`, rest);
}

/** The keys that the function of `parent` passes to that of a type inside it. */
export function keyArguments(
  g: Generator,
  parent: Type,
  child: TypeUse,
  fields: readonly Field[] = [],
): Code[] {
  return (g.type(child).outerKeys ?? []).map(({ up, names }) => {
    if (!('components' in parent)) return parameter(parent, { up, names });
    if (up > 0) return parameter(parent, { up: up - 1, names });
    const field = fields.find(({ name }) => name === names[0]);
    return field ? keyWithin(g, field, field.local, names.slice(1)) : js`undefined`;
  });
}

/** The other fields that hold the keys of a field, and so must be decoded before it. */
export function keyFields(g: Generator, field: Field, fields: readonly Field[]): Field[] {
  const names = (g.type(field.use).outerKeys ?? [])
    .filter(({ up }) => up === 0)
    .map((key) => key.names[0]);
  return fields.filter((other) => other !== field && names.includes(other.name));
}

/**
 * For the function of an open type: runs the statements that `selected` gives for the row that
 * the keys choose, which must return. Goes on when no row is chosen.
 */
export function switchOnRow(g: Generator, type: OpenType, selected: (use: TypeUse) => Code): Code {
  const keys = type.keys.map(({ path, default: fallback }) =>
    fallback ? js`(${parameter(type, path)} ?? ${literal(fallback.value)})` : parameter(type, path),
  );
  if (keys.length === 1 && type.rows.every(({ key }) => typeof key[0] !== 'object')) {
    const cases = type.rows.map(
      ({ key, use }) => js`case ${literal(key[0])}: {
      ${selected(use)}
    }`,
    );
    // An encoder takes a small bigint for a number.
    const key =
      g.type(type.keys[0]!.use).kind === 'integer'
        ? js`typeof ${keys[0]} === "bigint" ? ${g.call('narrow', keys[0])} : ${keys[0]}`
        : keys[0];
    return js`switch (${key}) {
      ${cases}
    }`;
  }
  return js`${type.rows.map(({ key, use }) => {
    const tests = key.map((value, i) => equals(g, g.type(type.keys[i]!.use), keys[i]!, value));
    return js`if (${tests.length === 0 ? true : join(tests, js` && `)}) {
      ${selected(use)}
    }`;
  })}`;
}

/**
 * For the function of a string with CONTAINING: like {@link switchOnRow}, with the statements for
 * when no type is chosen. An open type there adds no wrapper of its own.
 */
export function switchOnContents(
  g: Generator,
  use: TypeUse | undefined,
  selected: (use: TypeUse) => Code,
  otherwise: Code,
): Code {
  if (!use) return otherwise;
  const type = g.type(use);
  if (type.kind !== 'open' || use.tags.length > 0) return selected(use);
  return js`${[switchOnRow(g, type, selected), otherwise]}`;
}
