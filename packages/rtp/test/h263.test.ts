import { CodecError, fromHex } from '@x/bitstream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeH263Payload, H263Depacketizer, packetizeH263, splitH263 } from '../src/index.js';

function bytesOf(text: string) {
  const bits = text.replaceAll(' ', '');
  return Uint8Array.from(bits.match(/.{1,8}/g)!, (byte) => parseInt(byte.padEnd(8, '0'), 2));
}

const START = '0000000000000000 1';
/** An SQCIF picture with quantizer 10, and with `flags` as PTYPE bits 9 to 13. */
const header = (flags: string) =>
  `${START} 00000 00000111 10000 001 ${flags} 01010 0 ${flags.endsWith('1') ? '011 10' : ''} 0`;
const INTRA_MACROBLOCK = `1 0011 ${'00010001'.repeat(6)}`;
const row = INTRA_MACROBLOCK.repeat(8);
const intra = bytesOf(`${header('00000')} ${row} ${row} ${START} 00010 00 00111 ${row.repeat(4)}`);

const send = (picture: Uint8Array, size: number, first = 0, timestamp = 0) =>
  packetizeH263(picture, size).map((payload, i, all) => ({
    payload,
    timestamp,
    sequenceNumber: (first + i) & 0xffff,
    marker: i === all.length - 1,
  }));

test('cuts at a GOB header that is not byte-aligned, and then between macroblocks', () => {
  expect(packetizeH263(intra, 130).map(decodeH263Payload)).toMatchObject([
    { mode: 'A', startBits: 0, endBits: 6, sourceFormat: 1, intra: true },
    { mode: 'A', startBits: 2 },
    { mode: 'B', macroblock: { gob: 4, address: 2, quantizer: 7 }, endBits: 0 },
  ]);
  expect(packetizeH263(intra, 1200)).toHaveLength(1);
});

test('mode B carries the quantizer and the median of the neighbouring vectors', () => {
  const moved = (x: string) => `0 1 11 ${x} 1`;
  // Row 0 has horizontal vectors 3, 1, then none; row 1 begins with -2, and lowers the quantizer.
  const picture = bytesOf(
    `${header('10000')} ${moved('00010')} ${moved('0011')} 111111 0 011 11 01 00011 1 ${'1'.repeat(39)}`,
  );
  const found = packetizeH263(picture, 9).flatMap(
    (payload) => decodeH263Payload(payload).macroblock ?? [],
  );
  expect(found[0]).toEqual({ gob: 0, address: 1, quantizer: 10, predictors: [3, 0, 0, 0] });
  expect(found.find(({ gob }) => gob === 1)).toEqual({
    gob: 1,
    address: 0,
    quantizer: 10,
    predictors: [1, 0, 0, 0],
  });
  expect(found.find(({ gob, address }) => gob === 1 && address > 0)?.quantizer).toBe(8);
});

test('reads mode C, and writes a PB-frame in mode A', () => {
  expect(decodeH263Payload(fromHex('da6a2824' + '9fe0207e' + '00001307' + 'aabb'))).toEqual({
    mode: 'C',
    startBits: 3,
    endBits: 2,
    sourceFormat: 3,
    intra: false,
    unrestrictedVectors: false,
    arithmeticCoding: false,
    advancedPrediction: true,
    macroblock: { quantizer: 10, gob: 5, address: 9, predictors: [-1, 0, -64, -2] },
    pb: { dbq: 2, trb: 3, tr: 7 },
    data: fromHex('aabb'),
  });
  const payloads = packetizeH263(bytesOf(`${header('10001')} ${'1'.repeat(48)}`), 9);
  expect(payloads.map(decodeH263Payload)).toMatchObject([
    { mode: 'A', pb: { dbq: 2, trb: 3, tr: 7 } },
  ]);
});

test('a picture comes back whole from packets of any size, in any order', () => {
  fc.assert(
    fc.property(fc.integer({ min: 24, max: 400 }), fc.infiniteStream(fc.nat()), (size, ranks) => {
      const packets = send(intra, size, 65_530).map((packet) => ({
        ...packet,
        rank: ranks.next().value,
      }));
      expect(Math.max(...packets.map(({ payload }) => payload.length))).toBeLessThanOrEqual(size);
      const depacketizer = new H263Depacketizer();
      const pictures = [...packets, ...packets]
        .sort((a, b) => a.rank - b.rank)
        .flatMap((packet) => depacketizer.push(packet));
      expect(pictures).toEqual([{ data: intra, timestamp: 0, keyFrame: true, damaged: false }]);
    }),
    { seed: 2190 },
  );
});

test("FFmpeg 5.1's overwritten headers are mended", () => {
  const packets = send(intra, 40);
  for (const i of [1, 2, 6]) packets[i].payload.fill(0xff, 0, 5);
  const depacketizer = new H263Depacketizer();
  expect(packets.flatMap((packet) => depacketizer.push(packet))).toMatchObject([
    { data: intra, damaged: false },
  ]);
});

test('after a loss it resumes at the next GOB header, and says so', () => {
  const depacketizer = new H263Depacketizer();
  const first = send(intra, 40);
  const packets = [...first.toSpliced(1, 1), ...send(intra, 40, first.length, 3003)];
  const [damaged, whole] = packets.flatMap((packet) => depacketizer.push(packet));
  expect([damaged.damaged, whole.damaged, depacketizer.dropped]).toEqual([true, false, 2]);
  expect(damaged.data.subarray(-200)).toEqual(intra.subarray(-200));
  const small = new H263Depacketizer({ limits: { maxLength: 100 } });
  expect(
    [...first.flatMap((packet) => small.push(packet)), ...small.flush()][0].data.length,
  ).toBeLessThanOrEqual(100);
});

test('splits a stream, and names what it cannot packetise', () => {
  expect(splitH263(Uint8Array.of(...intra, ...intra))).toEqual([intra, intra]);
  expect(() => packetizeH263(bytesOf(header('00000').replace(' 001 ', ' 111 ')))).toThrow('H.263+');
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(intra.length - 1), fc.nat(255)), { minLength: 1 }),
      (changes) => {
        const picture = intra.slice();
        for (const [at, value] of changes) picture[at] = value;
        let payloads;
        try {
          payloads = packetizeH263(picture, 30).map(decodeH263Payload);
        } catch (error) {
          expect(error).toBeInstanceOf(CodecError);
          return;
        }
        expect(
          payloads.reduce(
            (bits, { data, startBits, endBits }) => bits + 8 * data.length - startBits - endBits,
            0,
          ),
        ).toBe(8 * picture.length);
      },
    ),
    { seed: 263, numRuns: 500 },
  );
});
