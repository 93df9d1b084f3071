import { Bits } from './bits.js';
import { cbpy, interMcbpc, intraMcbpc, mvd, tcoef } from './codes.js';
import { INTER, UNRESTRICTED, type PictureHeader } from './picture.js';

/** Where a macroblock begins, and what a decoder needs to start there (RFC 2190 5.2). */
export interface MacroblockStart {
  readonly position: number;
  readonly quantizer: number;
  readonly gob: number;
  readonly address: number;
  /** HMV1, VMV1, HMV2 and VMV2. */
  readonly predictors: readonly number[];
}

/** By source format: macroblocks across and down, and the rows of them in a GOB (H.263 5.2). */
const GEOMETRY = [
  [8, 6, 1],
  [11, 9, 1],
  [22, 18, 1],
  [44, 36, 2],
  [88, 72, 4],
] as const;
const DQUANT = [-1, -2, 1, 2];
const [INTER_Q, INTER_4V, INTRA, INTRA_Q, STUFFING] = [1, 2, 3, 4, 5];
/** For each luminance block, where its third candidate predictor lies in the row above (F.2). */
const THIRD_CANDIDATE = [2, 1, 1, -1];

const median = (a: number, b: number, c: number): number =>
  Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));

/** One component of the vectors of the 8×8 blocks, from a row that has a header before it. */
class VectorField {
  readonly #width: number;
  readonly #unrestricted: boolean;
  readonly #values: Int8Array;

  constructor(columns: number, rows: number, unrestricted: boolean) {
    this.#width = 2 * columns;
    this.#unrestricted = unrestricted;
    this.#values = new Int8Array(4 * columns * rows);
  }

  /** H.263 6.1.1. */
  predict(column: number, row: number, block: number): number {
    const [x, y] = [2 * column + (block & 1), 2 * row + (block >>> 1)];
    const at = (dx: number, dy: number): number =>
      x + dx < 0 || x + dx >= this.#width ? 0 : this.#values[(y + dy) * this.#width + x + dx]!;
    return y === 0 ? at(-1, 0) : median(at(-1, 0), at(0, -1), at(THIRD_CANDIDATE[block]!, -1));
  }

  /** Reads the vector of `count` blocks from `block` on, and gives its predictor. */
  read(bits: Bits, column: number, row: number, block: number, count: number): number {
    const predictor = this.predict(column, row, block);
    const size = mvd(bits);
    let vector = predictor + (size > 0 && bits.read(1) ? -size : size);
    // Each code word stands for two differences, 64 apart, of which one is in range (D.2).
    if (!this.#unrestricted) vector = (vector << 26) >> 26;
    else if (Math.abs(vector) > 63) vector -= 64 * Math.sign(vector);
    for (let i = block; i < block + count; i++) {
      this.#values[(2 * row + (i >>> 1)) * this.#width + 2 * column + (i & 1)] = vector;
    }
    return predictor;
  }
}

function skipBlocks(bits: Bits, pattern: number, intra: boolean): void {
  for (let block = 5; block >= 0; block--) {
    if (intra) bits.read(8);
    for (let last = ((pattern >>> block) & 1) === 0; !last;) {
      const kind = tcoef(bits);
      // A sign follows a code word; LAST, RUN and LEVEL follow the escape.
      const rest = bits.read(kind === 2 ? 15 : 1);
      last = kind === 2 ? rest >>> 14 === 1 : kind === 1;
    }
  }
}

/**
 * Walks the macroblocks between the start code at bit `start` and the next at `end`. Not for
 * PB-frames or arithmetic coding.
 */
export function findMacroblocks(
  picture: Uint8Array,
  header: PictureHeader,
  start: number,
  end: number,
): MacroblockStart[] {
  const [columns, rows, rowsInGob] = GEOMETRY[header.sourceFormat - 1]!;
  const bits = new Bits(picture, start === 0 ? header.end : start + 17, end);
  let { quantizer } = header;
  let firstRow = 0;
  if (start > 0) {
    firstRow = bits.read(5) * rowsInGob;
    if (firstRow >= rows) return [];
    quantizer = bits.read(header.multipoint ? 9 : 7) & 31;
  }
  const inter = (header.flags & INTER) !== 0;
  const fields = [0, 1].map(
    () => new VectorField(columns, rows - firstRow, (header.flags & UNRESTRICTED) !== 0),
  );
  const starts: MacroblockStart[] = [];
  // Sixteen zeros are the stuffing before the next start code, and that code.
  for (let index = 0; index < (rows - firstRow) * columns && bits.peek(16) !== 0;) {
    const [column, row] = [index % columns, Math.floor(index / columns)];
    const { position } = bits;
    const skipped = inter && bits.read(1) === 1;
    const mcbpc = skipped ? 0 : inter ? interMcbpc(bits) : intraMcbpc(bits) + 4 * INTRA;
    const type = mcbpc >>> 2;
    if (type === STUFFING) continue;
    const predictors = [...fields.map((field) => field.predict(column, row, 0)), 0, 0];
    const gob = Math.floor((firstRow + row) / rowsInGob);
    starts.push({ position, quantizer, gob, address: index++ % (columns * rowsInGob), predictors });
    if (skipped) continue;
    const luminance = type >= INTRA ? cbpy(bits) : 15 - cbpy(bits);
    if (type === INTER_Q || type === INTRA_Q)
      quantizer = Math.max(1, Math.min(31, quantizer + DQUANT[bits.read(2)]!));
    const count = type === INTER_4V ? 1 : 4;
    for (let block = 0; type < INTRA && block < 4; block += count) {
      const used = fields.map((field) => field.read(bits, column, row, block, count));
      if (block === 2) predictors.splice(2, 2, ...used);
    }
    skipBlocks(bits, (luminance << 2) | (mcbpc & 3), type >= INTRA);
  }
  return starts;
}
