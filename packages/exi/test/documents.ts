// Seeded random documents that a schema's grammars declare.
import { XmlWriter } from '@x/xml';
import type { Particle, SimpleType, XsdModel } from '@x/xsd';

export function randomFrom(seed: number) {
  let state = seed;
  const below = (count: number) => {
    state = (Math.imul(state, 1103515245) + 12345) | 0;
    return (state >>> 8) % count;
  };
  return { below, pick: <T>(items: readonly T[]) => items[below(items.length)]! };
}

export function randomDocument(model: XsdModel, root: string, seed: number): string {
  const { below, pick } = randomFrom(seed);
  const writer = new XmlWriter();
  let budget = 300;

  function text(id: number): string {
    const { facets, primitive, builtin, itemType } = model.types[id] as SimpleType;
    if (facets.enumeration) return pick(facets.enumeration).text;
    if (itemType !== undefined)
      return Array.from({ length: 1 + below(3) }, () => text(itemType)).join(' ');
    if (primitive === 'decimal' && builtin !== 'decimal') {
      const min = BigInt(facets.minInclusive ?? -(10n ** 25n));
      const max = BigInt(facets.maxInclusive ?? 10n ** 25n);
      const edges = [
        min,
        max,
        0n,
        -1n,
        127n,
        128n,
        -129n,
        16383n,
        16384n,
        -16385n,
        2n ** 31n,
        2n ** 53n,
      ];
      return String(pick(edges.filter((edge) => edge >= min && edge <= max)));
    }
    const bytes = Buffer.from(Array.from({ length: 1 + below(80) }, () => below(256)));
    const samples: Record<string, string[]> = {
      boolean: ['true', 'false'],
      decimal: ['0.0', '-1.05', '12345678901234567890.5'],
      double: ['15E-1', '-INF', '1E300'],
      float: ['15E-1', 'NaN'],
      date: ['2024-02-29', '1999-12-31-05:30'],
      dateTime: ['2024-02-29T23:59:59.05Z', '0001-01-01T00:00:00'],
      hexBinary: [bytes.toString('hex').toUpperCase()],
      base64Binary: [bytes.toString('base64')],
    };
    return pick(
      samples[primitive] ?? [
        'a',
        'abc',
        'Grüße',
        '😀x',
        `n${below(50)}`,
        'long'.repeat(1 + below(20)),
      ],
    );
  }

  const hasWildcard = (part: Particle): boolean =>
    part.kind === 'any' ||
    (part.kind === 'sequence' && part.particles.some((each) => each.min > 0 && hasWildcard(each)));

  function particle(part: Particle): void {
    const room = Math.min(part.max === 'unbounded' ? 4 : part.max - part.min, 12);
    for (let count = part.min + (budget > 0 ? below(room + 1) : 0); count > 0; count--) {
      if (part.kind === 'element')
        element(pick([part.element, ...(model.elements[part.element]!.members ?? [])]));
      else if (part.kind === 'choice')
        particle(pick(part.particles.filter((each) => !hasWildcard(each))));
      else if (part.kind !== 'any')
        (part.kind === 'all' && below(2) ? part.particles.toReversed() : part.particles).forEach(
          particle,
        );
    }
  }

  function element(id: number): void {
    budget--;
    const declaration = model.elements[id]!;
    const type = model.types[declaration.type]!;
    writer.startElement(declaration);
    if (type.kind === 'simple') writer.text(text(declaration.type));
    else {
      for (const { attribute, required } of type.attributes) {
        if (required || below(2))
          writer.attribute(model.attributes[attribute]!, text(model.attributes[attribute]!.type));
      }
      if (type.simpleType !== undefined) writer.text(text(type.simpleType));
      if (type.content === 'mixed' && below(2)) writer.text('mixed');
      if (type.particle) particle(type.particle);
    }
    writer.endElement();
  }

  element(model.elements.findIndex(({ global, localName }) => global && localName === root));
  return writer.end();
}

/** A stream with a cookie, which generated code leaves to the event path. */
export const withCookie = (bytes: Uint8Array) => Uint8Array.of(0x24, 0x45, 0x58, 0x49, ...bytes);

/** A value, or the code of the `CodecError` that `work` throws. */
export function outcome(work: () => unknown): unknown {
  try {
    return work();
  } catch (error) {
    if ((error as Error).name !== 'CodecError') throw error;
    return `refused: ${(error as { code: string }).code}`;
  }
}

export function withFlippedBit(bytes: Uint8Array, seed: number): Uint8Array {
  const copy = bytes.slice();
  const bit = 8 + randomFrom(seed).below(Math.max(1, copy.length * 8 - 8));
  if (bit >> 3 < copy.length) copy[bit >> 3] ^= 0x80 >> (bit & 7);
  return copy;
}
