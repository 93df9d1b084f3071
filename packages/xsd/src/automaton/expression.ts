/** A regular expression over leaves of any kind, whose repeats are counted and never unrolled. */
export type Expression<Leaf> = { readonly id: number; readonly nullable: boolean } & (
  | { readonly kind: 'leaf'; readonly leaf: Leaf }
  | {
      readonly kind: 'sequence';
      readonly items: readonly Expression<Leaf>[];
      /** Every item from this index on is nullable. */
      readonly nullableFrom: number;
    }
  | { readonly kind: 'choice'; readonly items: readonly Expression<Leaf>[] }
  | {
      readonly kind: 'repeat';
      readonly item: Expression<Leaf>;
      readonly min: number;
      readonly max: number;
    }
);

/** Makes the nodes of one expression, each with an id of its own. */
export class ExpressionBuilder<Leaf> {
  #ids = 0;

  leaf(leaf: Leaf): Expression<Leaf> {
    return { kind: 'leaf', id: this.#ids++, nullable: false, leaf };
  }

  sequence(items: readonly Expression<Leaf>[]): Expression<Leaf> {
    if (items.length === 1) return items[0]!;
    const nullableFrom = items.findLastIndex((item) => !item.nullable) + 1;
    return { kind: 'sequence', id: this.#ids++, nullable: nullableFrom === 0, items, nullableFrom };
  }

  choice(items: readonly Expression<Leaf>[]): Expression<Leaf> {
    if (items.length === 1) return items[0]!;
    const nullable = items.some((item) => item.nullable);
    return { kind: 'choice', id: this.#ids++, nullable, items };
  }

  repeat(item: Expression<Leaf>, least: number, max: number): Expression<Leaf> {
    if (max === 0) return this.sequence([]);
    if (least === 1 && max === 1) return item;
    // Empty rounds can make up any minimum, so only rounds that consume something are counted.
    const min = item.nullable ? 0 : least;
    return { kind: 'repeat', id: this.#ids++, nullable: min === 0, item, min, max };
  }
}
