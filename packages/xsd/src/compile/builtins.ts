import { XSD_NAMESPACE } from '@x/xml';
import { ANY_SIMPLE_TYPE, ANY_TYPE } from '../components.js';
import type { Facets, Primitive, SimpleType, TypeDefinition, Wildcard } from '../model.js';

const PRIMITIVES: readonly Primitive[] = [
  'string',
  'boolean',
  'decimal',
  'float',
  'double',
  'duration',
  'dateTime',
  'time',
  'date',
  'gYearMonth',
  'gYear',
  'gMonthDay',
  'gDay',
  'gMonth',
  'hexBinary',
  'base64Binary',
  'anyURI',
  'QName',
  'NOTATION',
];

/** The built-in types of part 2, section 3, fresh for one model. */
export function builtinTypes(): TypeDefinition[] {
  const name = (localName: string) => ({ namespace: XSD_NAMESPACE, localName });
  const anything = (): Wildcard => ({ not: true, namespaces: [], process: 'lax' });
  const types: TypeDefinition[] = [
    {
      kind: 'complex',
      name: name('anyType'),
      base: ANY_TYPE,
      derivation: 'restriction',
      content: 'mixed',
      particle: {
        kind: 'sequence',
        min: 1,
        max: 1,
        particles: [{ kind: 'any', min: 0, max: 'unbounded', wildcard: anything() }],
      },
      attributes: [],
      anyAttribute: anything(),
    },
  ];
  const idOf = (localName: string): number =>
    types.findIndex((type) => type.name?.localName === localName);
  const add = (
    builtin: string,
    base: number,
    primitive: Primitive,
    facets: Facets,
    itemType?: number,
  ): void => {
    const variety =
      itemType === undefined
        ? { variety: 'atomic' as const }
        : { variety: 'list' as const, itemType };
    types.push({
      kind: 'simple',
      name: name(builtin),
      base,
      ...variety,
      builtin,
      primitive,
      facets,
    });
  };
  const restrict = (builtin: string, baseName: string, facets: Partial<Facets> = {}): void => {
    const base = types[idOf(baseName)] as SimpleType;
    add(builtin, idOf(baseName), base.primitive, { ...base.facets, ...facets });
  };

  add('anySimpleType', ANY_TYPE, 'anySimpleType', { whiteSpace: 'preserve' });
  for (const primitive of PRIMITIVES) {
    add(primitive, ANY_SIMPLE_TYPE, primitive, {
      whiteSpace: primitive === 'string' ? 'preserve' : 'collapse',
    });
  }
  restrict('normalizedString', 'string', { whiteSpace: 'replace' });
  restrict('token', 'normalizedString', { whiteSpace: 'collapse' });
  for (const builtin of ['language', 'NMTOKEN', 'Name']) restrict(builtin, 'token');
  restrict('NCName', 'Name');
  for (const builtin of ['ID', 'IDREF', 'ENTITY']) restrict(builtin, 'NCName');
  for (const [list, item] of [
    ['NMTOKENS', 'NMTOKEN'],
    ['IDREFS', 'IDREF'],
    ['ENTITIES', 'ENTITY'],
  ] as const) {
    add(
      list,
      ANY_SIMPLE_TYPE,
      'anySimpleType',
      { whiteSpace: 'collapse', minLength: 1 },
      idOf(item),
    );
  }
  restrict('integer', 'decimal', { fractionDigits: 0 });
  restrict('nonPositiveInteger', 'integer', { maxInclusive: '0' });
  restrict('negativeInteger', 'nonPositiveInteger', { maxInclusive: '-1' });
  restrict('nonNegativeInteger', 'integer', { minInclusive: '0' });
  restrict('positiveInteger', 'nonNegativeInteger', { minInclusive: '1' });
  let [signed, unsigned] = ['integer', 'nonNegativeInteger'];
  for (const [size, bits] of [
    ['Long', 64n],
    ['Int', 32n],
    ['Short', 16n],
    ['Byte', 8n],
  ] as const) {
    const half = 1n << (bits - 1n);
    restrict(size.toLowerCase(), signed, {
      minInclusive: String(-half),
      maxInclusive: String(half - 1n),
    });
    restrict(`unsigned${size}`, unsigned, { maxInclusive: String(2n * half - 1n) });
    [signed, unsigned] = [size.toLowerCase(), `unsigned${size}`];
  }
  return types;
}
