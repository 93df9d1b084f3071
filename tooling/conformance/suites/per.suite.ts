import assert from 'node:assert/strict';
import { readCapturedPdus } from '@x/bench';
import { fromHex } from '@x/bitstream';
import { jer } from '@x/jer';
import { aper, uper } from '@x/per';
import { schemaOf } from '../asn1/schemas.js';
import { vectorCases } from '../asn1/vectors.js';
import type { Case } from '../src/suite.js';

/** Older senders' PDUs come back normalised, so the value is compared and not the bytes. */
function* capturedCases(): Generator<Case> {
  const schema = schemaOf('h450');
  for (const { id, type, hex } of ['h323-pdus.jsonl', 'h323-nested-pdus.jsonl'].flatMap(
    readCapturedPdus,
  )) {
    yield {
      set: `captured ${type}`,
      id,
      run() {
        const [codec, json] = [schema.codec(type, aper), schema.codec(type, jer)];
        const value = codec.decode(fromHex(hex));
        assert.deepEqual(codec.decode(codec.encode(value)), value);
        const text = json.encode(value);
        assert.equal(json.encode(codec.decode(codec.encode(json.decode(text)))), text);
      },
    };
  }
}

export async function* cases(): AsyncGenerator<Case> {
  yield* vectorCases(aper);
  yield* vectorCases(uper);
  yield* capturedCases();
}
