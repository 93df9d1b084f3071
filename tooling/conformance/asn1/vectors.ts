import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Rules, TextCodec, TracingCodec } from '@x/asn1';
import { parseLosslessly, readVectors, type Vector } from '@x/bench';
import { fromHex, toHex } from '@x/bitstream';
import { jer } from '@x/jer';
import type { Case } from '../src/suite.js';
import { generateInto, schemaOf, schemaSets } from './schemas.js';

type Codec = TracingCodec | TextCodec;

/** Members may come in another order, and a REAL may be written `1.0` or `1`. */
function assertSameJson(actual: string, expected: string): void {
  assert.deepEqual(parseLosslessly(actual), parseLosslessly(expected));
}

function check(codec: Codec, json: TextCodec, vector: Vector, encoding: string): void {
  const isText = encoding.startsWith('<');
  const encode = (value: unknown): string => {
    const result = codec.encode(value);
    return typeof result === 'string' ? result : toHex(result);
  };
  const expected = isText ? encoding : encoding.toLowerCase();
  const value = isText ? (codec as TextCodec).decode(encoding) : codec.decode(fromHex(encoding));
  if (vector.jer === undefined) {
    // A captured message may hold an older sender's encoding, which only lazy contents keep.
    assert.equal(encode(codec.decode(fromHex(encoding), { lazyOpenTypes: true })), expected);
    assert.deepEqual(codec.decode(fromHex(encode(value))), value);
  } else {
    assert.equal(encode(value), expected);
    assertSameJson(json.encode(value), vector.jer);
    assert.deepEqual(json.decode(vector.jer), value);
    assert.equal(encode(json.decode(vector.jer)), expected);
  }
  if ('trace' in codec) {
    const { fields, value: traced, error } = codec.trace(fromHex(encoding));
    assert.ifError(error);
    assert.deepEqual(traced, value);
    assert.ok(
      fields.every(
        (field) => 'value' in field && field.bitOffset + field.bitLength <= encoding.length * 4,
      ),
    );
  }
}

/**
 * Each vector that has an encoding under `key`, both ways and with its JER, through a schema
 * compiled at run time and through generated files.
 */
export async function* vectorCases(rules: Rules, key: string = rules.name): AsyncGenerator<Case> {
  for (const set of schemaSets()) {
    const vectors = [...readVectors(set).entries()].filter(
      ([, vector]) => vector.encodings[key] !== undefined,
    );
    if (vectors.length === 0) continue;
    const schema = schemaOf(set);
    const types = [...new Set(vectors.map(([, { type }]) => type))];
    const folder = generateInto(set, { rules: [rules, jer], types, prefix: 'T' });
    const load = async <C>(name: string): Promise<Record<string, C>> =>
      (await import(pathToFileURL(join(folder, `${name}.js`)).href)) as Record<string, C>;
    const [ahead, aheadJer] = [await load<Codec>(rules.name), await load<TextCodec>('jer')];
    for (const [line, vector] of vectors) {
      const { type, encodings } = vector;
      const exported = `T${type.replaceAll('-', '_')}`;
      yield {
        set: `${set} ${rules.name}`,
        id: `${type} (line ${line + 1})`,
        run() {
          check(schema.codec(type, rules), schema.codec(type, jer), vector, encodings[key]!);
          check(ahead[exported]!, aheadJer[exported]!, vector, encodings[key]!);
        },
      };
    }
  }
}
