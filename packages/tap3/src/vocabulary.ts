import type { Model } from '@x/asn1';

/** What an item holds: BCD digits, characters, opaque octets, or money in the batch's decimals. */
export type Content = 'digits' | 'text' | 'octets' | 'amount';

/** By a component's name. The elements of a list are under `name[]`, and under their type's name. */
export type Vocabulary = ReadonlyMap<string, Content>;

type Use = Model['modules'][number]['types'][number]['use'];

/** To ASN.1 the strings of TD.57 are all OCTET STRING; only the names they derive from differ. */
const BASE_TYPES: ReadonlyMap<string, Content> = /* @__PURE__ */ new Map([
  ['BCDString', 'digits'],
  ['AsciiString', 'text'],
  ['NumberString', 'text'],
  ['HexString', 'text'],
  ['Currency', 'text'],
  ['AbsoluteAmount', 'amount'],
  ['Charge', 'amount'],
  ['TaxValue', 'amount'],
]);

export function vocabularyOf({ modules, types }: Model): Vocabulary {
  const definitions = new Map(
    modules.flatMap((module) =>
      module.types.map(({ name, use }) => [`${module.name}.${name}`, use]),
    ),
  );
  const contentOf = (use: Use): Content | undefined => {
    let link: Use | undefined = use;
    for (; link?.name !== undefined; link = definitions.get(`${link.module ?? ''}.${link.name}`)) {
      const content = BASE_TYPES.get(link.name);
      if (content) return content;
    }
    return types[use.type]!.kind === 'octetString' ? 'octets' : undefined;
  };
  const vocabulary = new Map<string, Content>();
  const add = (name: string | undefined, use: Use): void => {
    const content = contentOf(use);
    if (content && name !== undefined) vocabulary.set(name, content);
  };
  for (const type of types) {
    for (const { name, use } of 'components' in type ? type.components : []) {
      const inner = types[use.type]!;
      add(name, use);
      if (!('element' in inner)) continue;
      add(`${name}[]`, inner.element);
      add(inner.element.name, inner.element);
    }
  }
  return vocabulary;
}
