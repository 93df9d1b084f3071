import { join, js, key, literal, Names, setMember, type Code } from '@x/codegen';
import type { ChoiceType, Component, Model, SequenceType, Tag } from '../model.js';
import { equals } from './equality.js';
import type { Generator } from './generator.js';
import { checkShape } from './shapes.js';

/** A component, and the variable that holds its value: `undefined` while it is absent. */
export interface Field extends Component {
  readonly local: Code;
}

export function fieldsOf(type: SequenceType | ChoiceType): Field[] {
  const names = new Names();
  return type.components.map((component) => ({
    ...component,
    local: names.take(`_${component.name}`),
  }));
}

/** Every extension addition is optional, because older senders leave it out. */
export const mayBeAbsent = ({ optional, addition }: Component): boolean =>
  optional === true || addition !== undefined;

/** The additions by number: each is one component, or the components of a group. */
export function additionsOf<C extends Component>(components: readonly C[]): C[][] {
  const additions: C[][] = [];
  for (const component of components) {
    if (component.addition !== undefined) (additions[component.addition] ??= []).push(component);
  }
  return Array.from(additions, (group: C[] | undefined) => group ?? []);
}

export const compareTags = (a: Tag, b: Tag): number => a[0] - b[0] || a[1] - b[1];

/** For an untagged CHOICE, the lowest tag in its root (X.691 21.1). */
function orderingTag(model: Model, { use }: Component): Tag {
  const type = model.types[use.type]!;
  if (use.tags[0] || type.kind !== 'choice') return use.tags[0] ?? [0, 0];
  const root = type.components.filter(({ addition }) => addition === undefined);
  return root.map((inner) => orderingTag(model, inner)).sort(compareTags)[0]!;
}

/** Components in the canonical order of their tags (X.680 8.6). */
export function inTagOrder<C extends Component>(model: Model, components: readonly C[]): C[] {
  return components.toSorted((a, b) => compareTags(orderingTag(model, a), orderingTag(model, b)));
}

/** The names for `unknownName`. */
export const nameList = (items: readonly { name: string }[]): string =>
  items.map(({ name }) => name).join(' ');

/** Declares the locals of `fields`, and `unknown` for an extensible type. */
export function declareFields(type: SequenceType, fields: readonly Field[]): Code {
  const locals = [
    ...fields.map(({ local }) => local),
    ...(type.insertionPoint === undefined ? [] : [js`unknown`]),
  ];
  return locals.length === 0 ? js`` : js`let ${join(locals)};`;
}

/**
 * For an encoder at depth `d`: takes the object `v` apart into the fields' locals. A value equal
 * to its default comes out absent, unless `keepDefaults`. `unknown` gets the unknown additions
 * that these rules can carry.
 *
 * One pass over the object's own keys finds misspelt names, and costs less than looking up every
 * optional name on objects of many shapes.
 */
export function takeComponents(
  g: Generator,
  type: SequenceType,
  fields: readonly Field[],
  context: Code,
  keepDefaults: boolean = false,
): Code {
  const extensible = type.insertionPoint !== undefined;
  const missing = ({ name, local }: Field): Code =>
    js`if (${local} === undefined) throw ${g.call('missingComponent', js`${context}.at(d, ${name})`)};`;
  return js`${[
    checkShape(g, type, js`v`, { context }),
    declareFields(type, fields),
    js`for (const name in v) {
      switch (name) {
        ${fields.map(({ name, local }) => js`case ${name}: ${local} = v[name]; break;`)}
        ${[extensible && js`case "$unknown": unknown = v[name]; break;`]}
        default: if (v[name] !== undefined) throw ${g.call('unknownName', context, 'component', js`name`, nameList(fields))};
      }
    }`,
    fields.filter((field) => !mayBeAbsent(field)).map(missing),
    !keepDefaults &&
      fields.map(
        ({ local, use, default: fallback }) =>
          fallback &&
          js`if (${equals(g, g.type(use), local, fallback.value)}) ${local} = undefined;`,
      ),
    extensible &&
      js`if (unknown !== undefined) unknown = ${g.call('asUnknownAdditions', context, js`unknown`, g.rules.name)};`,
  ]}`;
}

/**
 * For an encoder: finds the one key of the object `v`, and runs the statements that `encode`
 * gives for it, with its value in `x`. For an unknown alternative they get no component.
 */
export function switchOnAlternative(
  g: Generator,
  type: ChoiceType,
  context: Code,
  encode: (component: Component | undefined) => Code,
): Code {
  const branch = (name: string, body: Code): Code => js`case ${name}: {
    ${body}
    break;
  }`;
  const unknown =
    (): Code => js`x = ${g.call('asUnknownAlternative', context, js`x`, g.rules.name)};
    ${encode(undefined)}`;
  return js`${checkShape(g, type, js`v`, { context })}
    let chosen, x;
    for (const name in v) {
      const value = v[name];
      if (value === undefined) continue;
      if (x !== undefined) throw ${g.call('wrongChoice', context, js`v`)};
      chosen = name;
      x = value;
    }
    if (x === undefined) throw ${g.call('wrongChoice', context, js`v`)};
    switch (chosen) {
      ${type.components.map((component) => branch(component.name, encode(component)))}
      ${[type.extensible && branch('$unknown', unknown())]}
      default: throw ${g.call('unknownName', context, 'alternative', js`chosen`, nameList(type.components))};
    }`;
}

/** For a decoder: fills in defaults, and builds `v` from the fields' locals and `unknown`. */
export function buildObject(type: SequenceType, fields: readonly Field[]): Code {
  const isSure = (field: Field): boolean => !mayBeAbsent(field) || field.default !== undefined;
  const firstUnsure = fields.findIndex((field) => !isSure(field));
  const leading = firstUnsure < 0 ? fields : fields.slice(0, firstUnsure);
  const set = (field: Field): Code => {
    const statement = setMember(js`v`, field.name, field.local);
    return isSure(field) ? statement : js`if (${field.local} !== undefined) ${statement}`;
  };
  return js`${[
    fields.map(
      ({ local, default: fallback }) =>
        fallback && js`if (${local} === undefined) ${local} = ${literal(fallback.value)};`,
    ),
    js`const v = { ${join(leading.map(({ name, local }) => js`${key(name)}: ${local}`))} };`,
    fields.slice(leading.length).map(set),
    type.insertionPoint !== undefined && js`if (unknown !== undefined) v.$unknown = unknown;`,
  ]}`;
}
