import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { corpusPath, readJsonLines } from './corpus.js';

/** One value of a type, with the encodings that other implementations agree on. */
export interface Vector {
  type: string;
  /** The JER text, with every digit of its numbers. */
  jer?: string;
  real?: boolean;
  /** By rules: hex, or for `xer` the text. */
  encodings: Readonly<Partial<Record<string, string>>>;
}

/** The files of one of the corpus's sets of ASN.1 modules. */
export function readSchemaSet(set: string): { name: string; text: Uint8Array }[] {
  const folder = corpusPath('asn1/schemas', set);
  return readdirSync(folder).map((file) => ({
    name: join(folder, file),
    text: readFileSync(join(folder, file)),
  }));
}

const LONG_NUMBER = /"(?:[^"\\]|\\.)*"|(?<![\d.])-?\d{16,}(?![\d.eE])/g;

/** `JSON.parse`, but an integer that may not be exact becomes `{ $digits }`. */
export function parseLosslessly(json: string): unknown {
  return JSON.parse(
    json.replace(LONG_NUMBER, (token) =>
      token.startsWith('"') ? token : `{"$digits":"${token}"}`,
    ),
  );
}

export function readVectors(set: string): Vector[] {
  const lines = readJsonLines<{ type: string; jer?: unknown; real?: boolean }>(
    corpusPath('asn1/vectors', `${set}.jsonl`),
    parseLosslessly,
  );
  return lines.map(({ type, jer, real = false, ...encodings }) => ({
    type,
    real,
    encodings,
    ...(jer !== undefined && {
      jer: JSON.stringify(jer).replace(/\{"\$digits":"(-?\d+)"\}/g, '$1'),
    }),
  }));
}

/** The type of each kind of PER-encoded PDU in the H.323 captures. */
const CAPTURED_TYPES: Readonly<Record<string, string>> = {
  uuie: 'H323-UserInformation',
  ras: 'RasMessage',
  h245: 'MultimediaSystemControlMessage',
  fastStart: 'OpenLogicalChannel',
  h450: 'H4501SupplementaryService',
};

export function readCapturedPdus(
  file: string,
): { id: string; type: string; hex: string; message: string }[] {
  return readJsonLines<{
    capture: string;
    frame: number;
    kind: string;
    hex: string;
    message: string;
  }>(corpusPath('captures', file)).flatMap(({ capture, frame, kind, hex, message }, line) => {
    const type = CAPTURED_TYPES[kind];
    return type === undefined
      ? []
      : [{ id: `${capture}#${frame} (line ${line + 1})`, type, hex, message }];
  });
}
