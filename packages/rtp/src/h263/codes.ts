import { CodecError } from '@x/bitstream';
import type { Bits } from './bits.js';

/** The longest code word that is listed here. */
const WIDTH = 12;

/** A table of variable-length codes: it reads one, and gives the index of its entry. */
export type Code = (bits: Bits) => number;

/** Each entry is the code words that share a meaning. `a-b` is a run of words of one length. */
function code(name: string, entries: readonly string[]): Code {
  let table: Uint16Array | undefined;
  const build = (): Uint16Array => {
    const built = new Uint16Array(1 << WIDTH);
    for (const [index, entry] of entries.entries()) {
      for (const run of entry.split(' ')) {
        const [first = '', last = first] = run.split('-');
        const spare = WIDTH - first.length;
        built.fill(
          (index << 4) | first.length,
          parseInt(first, 2) << spare,
          (parseInt(last, 2) + 1) << spare,
        );
      }
    }
    return built;
  };
  return (bits) => {
    const entry = (table ??= build())[bits.peek(WIDTH)]!;
    if (entry === 0)
      throw new CodecError('malformed', {
        bitOffset: bits.position,
        reason: `no ${name} code word begins here`,
      });
    bits.read(entry & 15);
    return entry >>> 4;
  };
}

/** Macroblock types 3 and 4, each with CBPC 0 to 3, then stuffing (H.263 5.3.2). */
export const intraMcbpc: Code = /* @__PURE__ */ code('MCBPC', [
  ...['1', '001', '010', '011'],
  ...['0001', '000001', '000010', '000011'],
  '000000001',
]);

/** Macroblock types 0 to 4, each with CBPC 0 to 3, then stuffing. */
export const interMcbpc: Code = /* @__PURE__ */ code('MCBPC', [
  ...['1', '0011', '0010', '000101'],
  ...['011', '0000111', '0000110', '000000101'],
  ...['010', '0000101', '0000100', '00000101'],
  ...['00011', '00000100', '00000011', '0000011'],
  ...['000100', '000000100', '000000011', '000000010'],
  '000000001',
]);

/** The pattern of an intra macroblock; an inter one's is its complement (5.3.5). */
export const cbpy: Code = /* @__PURE__ */ code('CBPY', [
  ...['0011', '00101', '00100', '1001', '00011', '0111', '000010', '1011'],
  ...['00010', '000011', '0101', '1010', '0100', '1000', '0110', '11'],
]);

/** The size of a vector difference in half pixels. A sign follows all but the first (5.3.7). */
export const mvd: Code = /* @__PURE__ */ code('MVD', [
  ...['1', '01', '001', '0001', '000011', '0000101', '0000100', '0000011'],
  ...['000001011', '000001010', '000001001', '0000010001', '0000010000', '0000001111'],
  ...['0000001110', '0000001101', '0000001100', '0000001011', '0000001010', '0000001001'],
  ...['0000001000', '0000000111', '0000000110', '0000000101', '0000000100', '00000000111'],
  ...['00000000110', '00000000101', '00000000100', '00000000011', '00000000010'],
  ...['000000000011', '000000000010'],
]);

/** 0: more coefficients follow; 1: the last; 2: escape. Runs and levels are not needed (5.4.2). */
export const tcoef: Code = /* @__PURE__ */ code('TCOEF', [
  '10 110 1110-1111 01011-01101 010000-010101 0010100-0010111 00011011-00011111 ' +
    '000011010-000100101 0000001000-0000001111 0000100000-0000100001 00000000110-00000000111 ' +
    '00000100000-00000100011 000001010000-000001010111',
  '0111 001100-001111 0010000-0010011 00010011-00011010 000010001-000011001 ' +
    '0000000100-0000000111 00000000100-00000000101 00000100100-00000100111 ' +
    '000001011000-000001011111',
  '0000011',
]);
