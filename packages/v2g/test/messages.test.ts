import { readFileSync } from 'node:fs';
import { fromHex, toHex } from '@x/bitstream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outcome, randomDocument, withCookie, withFlippedBit } from '../../exi/test/documents.js';
import { apphand } from '../src/apphand.js';
import { identify, messageSets } from '../src/identify.js';
import { iso2 } from '../src/iso2.js';
import { decodeXml, encodeXml } from '../src/xml.js';

test('the handshake response that chargers send', () => {
  const value = {
    supportedAppProtocolRes: { ResponseCode: 'OK_SuccessfulNegotiation', SchemaID: 1 },
  } as const;
  expect(apphand.decode(fromHex('8040004000'))).toEqual(value);
  expect(toHex(apphand.encode(value))).toBe('80400040');
  expect(identify(fromHex('80400040')).map(({ protocol }) => protocol)).toEqual(['apphand']);
});

test.each(messageSets)(
  '$protocol $part: generated code and the event path agree',
  ({ protocol, part, codec }) => {
    const { model } = JSON.parse(
      readFileSync(
        new URL(`../models/${protocol}${part ? `-${part}` : ''}.json`, import.meta.url),
        'utf8',
      ),
    );
    const roots: string[] = model.elements
      .filter(({ global }: { global: boolean }) => global)
      .map(({ localName }: { localName: string }) => localName)
      .filter((name: string) =>
        protocol === 'din' || protocol === 'iso2' ? name === 'V2G_Message' : /Re[qs]$/.test(name),
      );
    fc.assert(
      fc.property(fc.constantFrom(...roots), fc.integer(), (root, seed) => {
        const bytes = encodeXml(codec, randomDocument(model, root, seed));
        const value = codec.decode(bytes);
        expect(value).toEqual(codec.decode(withCookie(bytes)));
        expect(toHex(codec.encode(value))).toBe(toHex(bytes));
        expect(toHex(encodeXml(codec, decodeXml(codec, bytes)))).toBe(toHex(bytes));
        const damaged = withFlippedBit(bytes, seed);
        expect(outcome(() => codec.decode(damaged))).toEqual(
          outcome(() => codec.decode(withCookie(damaged))),
        );
      }),
      { seed: 4, numRuns: 60 },
    );
  },
);

const stop = (ChargingSession: string) =>
  ({
    Header: { SessionID: fromHex('01') },
    Body: { SessionStopReq: { ChargingSession } },
  }) as never;

test('a value outside the schema is carried, and told of', () => {
  const heard: string[] = [];
  const onDeviation = ({ message }: Error) => void heard.push(message);
  expect(iso2.decode(iso2.encode(stop('Later'), { onDeviation }), { onDeviation })).toEqual(
    stop('Later'),
  );
  expect(heard).toEqual([
    expect.stringMatching(/ChargingSession: expected one of Terminate, Pause/),
    expect.stringMatching(/Pause, found an undeclared CH/),
  ]);
});

test('a result stays as it is, and may be transferred', () => {
  const first = iso2.encode(stop('Pause'));
  const hex = toHex(first);
  const second = iso2.encode(stop('Terminate'));
  expect(toHex(first)).toBe(hex);
  structuredClone(second, { transfer: [second.buffer as ArrayBuffer] });
  expect(toHex(iso2.encode(stop('Pause')))).toBe(hex);
});

test('a fault names its element', () => {
  expect(() => iso2.decode(iso2.encode(stop('Pause')).subarray(0, 3))).toThrow(
    /^\/V2G_Message\/Header\/SessionID: expected hex digits.* at bit/,
  );
  expect(() => iso2.decode(fromHex('80400040'))).toThrow(/expected the root element V2G_Message/);
});
