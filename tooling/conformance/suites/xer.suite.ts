import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '@x/asn1';
import { run, scratchFolder } from '@x/bench';
import { createBitString } from '@x/bitstream';
import { cxer, xer } from '@x/xer';
import { vectorCases } from '../asn1/vectors.js';
import type { Case } from '../src/suite.js';

/** What the vectors lack. */
const MODULE = `Peer DEFINITIONS AUTOMATIC TAGS ::= BEGIN
Sample ::= CHOICE {
  real REAL, text UTF8String, controls IA5String, wide BMPString, relative RELATIVE-OID,
  stamp GeneralizedTime, bits BIT STRING { a(0), c(2) }, nulls SEQUENCE OF NULL,
  strings SEQUENCE OF OCTET STRING, records SEQUENCE OF SEQUENCE { n INTEGER },
  named SEQUENCE OF n INTEGER, namedFlags SEQUENCE OF flag BOOLEAN,
  namedChoices SEQUENCE OF pick CHOICE { x NULL, y INTEGER },
  bag SET OF INTEGER, set SET { b [1] BOOLEAN, a [0] INTEGER DEFAULT 3 } }
END`;

const SAMPLES: Record<string, unknown[]> = {
  real: [0, 1, -1.5, 2 ** 70, 2 ** -10, Infinity, -Infinity, NaN],
  text: ['', ' a ', '<&>]]>', 'é€😀', 'one\ntwo\tthree'],
  controls: ['\0', 'a\x07b\x1b', '\x1c\x1d\x1e\x1f'],
  wide: ['é€'],
  relative: ['8571.3.2'],
  stamp: ['20240305010203.5Z'],
  bits: [createBitString(3, [0, 2])],
  nulls: [[null, null]],
  strings: [[Uint8Array.of(1), new Uint8Array(40).fill(0xab)]],
  records: [[{ n: 1 }, { n: -2 }]],
  named: [[1, 2]],
  namedFlags: [[true, false]],
  namedChoices: [[{ x: null }, { y: 1 }]],
  bag: [[1, 2, 3]],
  set: [{ a: 3, b: true }],
};

/** asn1c reads each of our three forms, and we read what it writes of the value. */
function* asn1cCases(): Generator<Case> {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'peer.asn'), MODULE);
  run('asn1c', ['-fcompound-names', 'peer.asn'], { cwd });
  const sources = readdirSync(cwd).filter((file) => file.endsWith('.c'));
  run('cc', ['-w', '-I.', '-DPDU=Sample', '-o', 'convert', ...sources, '-lm'], { cwd });
  const schema = compile([{ name: 'peer.asn', text: MODULE }]);
  const [basic, canonical] = [schema.codec('Sample', xer), schema.codec('Sample', cxer)];
  for (const [name, values] of Object.entries(SAMPLES)) {
    for (const [index, sample] of values.entries()) {
      const value = { [name]: sample };
      yield {
        set: 'through asn1c',
        id: `${name} ${index + 1}`,
        run() {
          const forms = [basic.encode(value), basic.encode(value, { indent: 2 })];
          for (const input of [...forms, canonical.encode(value)]) {
            const output = run(join(cwd, 'convert'), ['-ixer', '-oxer', '-1', '-'], { input });
            assert.deepEqual(basic.decode(output), value);
          }
        },
      };
    }
  }
}

export async function* cases(): AsyncGenerator<Case> {
  yield* vectorCases(xer);
  yield* asn1cCases();
}
