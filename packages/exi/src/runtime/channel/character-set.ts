/** The bits that tell `count` things apart. */
export const widthOf = (count: number): number => (count <= 1 ? 0 : 32 - Math.clz32(count - 1));

/** A restricted character set (7.1.10.1). Other characters can still be written, at more cost. */
export class CharacterSet {
  /** The code points, in ascending order. */
  readonly codes: readonly number[];
  /** @internal */
  readonly width: number;
  /** @internal */
  readonly indexes: ReadonlyMap<number, number>;

  constructor(characters: string) {
    this.codes = [...new Set(Array.from(characters, (c) => c.codePointAt(0)!))].sort(
      (a, b) => a - b,
    );
    this.width = widthOf(this.codes.length + 1);
    this.indexes = new Map(this.codes.map((code, index) => [code, index]));
  }
}
