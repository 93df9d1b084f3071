import { XSD_NAMESPACE } from '@x/xml';
import { leavesOf, nameOfKey } from '../components.js';
import type { ExpandedName, TypeId, XsdModel } from '../model.js';
import { narrow } from './settings.js';
import type { BindingSettings, BindingsOptions, Representation } from './settings.js';

/** The settings in force for one component. `name` and `as` are its own, never inherited. */
export interface Scope {
  readonly settings: BindingSettings;
  readonly name?: string | undefined;
  readonly as?: Representation | undefined;
  /** For an anonymous type: the names from its global ancestor down to its element. */
  readonly path: string;
}

type Kind = 'types' | 'elements' | 'attributes';
export type Scopes = Record<Kind, Scope[]>;
type NodeSettings = NonNullable<BindingsOptions['nodes']>[string];

/** Whether `pattern`, which is `local`, `{uri}local` or `xs:local`, names a component. */
export function isNamed(name: ExpandedName | undefined, pattern: string): boolean {
  if (!name) return false;
  if (/^xsd?:/.test(pattern))
    return name.namespace === XSD_NAMESPACE && name.localName === pattern.split(':')[1];
  const { namespace, localName } = nameOfKey(pattern);
  return name.localName === localName && (name.namespace === namespace || !pattern.startsWith('{'));
}

function partsOf(model: XsdModel, id: TypeId): Record<'elements' | 'attributes', number[]> {
  const type = model.types[id]!;
  if (type.kind === 'simple') return { elements: [], attributes: [] };
  const leaves = type.particle ? leavesOf(type.particle) : [];
  return {
    elements: leaves.flatMap((leaf) => (leaf.kind === 'element' ? [leaf.element] : [])),
    attributes: type.attributes.map((use) => use.attribute),
  };
}

/** The components that a node's path leads to. */
function findNodes(model: XsdModel, path: string): [Kind, number][] {
  let found: [Kind, number][] | undefined;
  for (const step of path.match(/(?:\{[^}]*\}|[^/])+/g) ?? []) {
    const kind = step.startsWith('~') ? 'types' : step.startsWith('@') ? 'attributes' : 'elements';
    const pattern = kind === 'elements' ? step : step.slice(1);
    let ids: number[];
    if (kind === 'types') {
      ids = found
        ? []
        : [...model.types.keys()].filter((id) => isNamed(model.types[id]!.name, pattern));
    } else {
      const candidates =
        found?.flatMap(
          ([of, id]) => partsOf(model, of === 'types' ? id : model[of][id]!.type)[kind],
        ) ?? [...model[kind].keys()].filter((id) => model[kind][id]!.global);
      ids = candidates.filter((id) => isNamed(model[kind][id], pattern));
    }
    found = ids.map((id) => [kind, id]);
  }
  return found ?? [];
}

/** Works out the settings of every component. What names nothing is added to `faults`. */
export function resolveScopes(model: XsdModel, options: BindingsOptions, faults: string[]): Scopes {
  const namespaces = new Map(Object.entries(options.namespaces ?? {}));
  for (const namespace of namespaces.keys()) {
    if (!model.namespaces.includes(namespace))
      faults.push(`namespaces: no schema has the namespace "${namespace}"`);
  }
  const nodes = new Map<string, NodeSettings>();
  for (const [path, node] of Object.entries(options.nodes ?? {})) {
    const found = findNodes(model, path);
    if (found.length === 0) faults.push(`nodes: "${path}" names nothing in the schema`);
    for (const key of found) nodes.set(key.join(), { ...nodes.get(key.join()), ...node });
  }
  for (const { types = {} } of [options, ...namespaces.values(), ...nodes.values()]) {
    for (const pattern of Object.keys(types)) {
      if (model.types.some((type) => isNamed(type.name, pattern))) continue;
      faults.push(`types: no type is named "${pattern}"`);
    }
  }

  const scopes: Scopes = { types: [], elements: [], attributes: [] };
  const ofNamespace = (namespace: string): BindingSettings =>
    narrow(options, namespaces.get(namespace));
  const enter = (kind: Kind, id: number, outer: BindingSettings, path: string): Scope => {
    const node = nodes.get([kind, id].join());
    return (scopes[kind][id] = {
      settings: narrow(outer, node),
      name: node?.name,
      as: node?.as,
      path,
    });
  };

  // A local declaration takes the settings of the first type that holds it, bases first.
  function visitType(id: TypeId, owner?: Scope): void {
    if (scopes.types[id]) return;
    const { name, base } = model.types[id]!;
    const scope = name
      ? enter('types', id, ofNamespace(name.namespace), name.localName)
      : (scopes.types[id] = { settings: options, path: 'anonymous', ...owner, name: undefined });
    visitType(base, { ...scope, as: undefined });
    const parts = partsOf(model, id);
    for (const kind of ['elements', 'attributes'] as const) {
      for (const part of parts[kind]) if (!model[kind][part]!.global) visit(kind, part, scope);
    }
  }
  function visit(kind: 'elements' | 'attributes', id: number, owner?: Scope): void {
    if (scopes[kind][id]) return;
    const { namespace, localName, type } = model[kind][id]!;
    const path = owner ? `${owner.path}_${localName}` : localName;
    const scope = enter(kind, id, owner?.settings ?? ofNamespace(namespace), path);
    if (!model.types[type]!.name) visitType(type, scope);
  }

  for (const [id, type] of model.types.entries()) if (type.name) visitType(id);
  for (const global of [true, false]) {
    for (const kind of ['elements', 'attributes'] as const) {
      for (const [id, item] of model[kind].entries()) if (item.global === global) visit(kind, id);
    }
  }
  for (const id of model.types.keys()) visitType(id);
  return scopes;
}
