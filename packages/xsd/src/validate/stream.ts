import { CodecError } from '@x/bitstream';
import { XmlParser, type ParseOptions } from '@x/xml';
import type { ElementId } from '../model.js';
import type { Plan } from './plan.js';
import { Validator } from './validator.js';
import { violationAt, type Violation } from './violation.js';

/** How to read the document: its `encoding`, its `limits`, and who may `resolve` its entities. */
export type ReadOptions = Pick<ParseOptions, 'encoding' | 'limits' | 'resolve'>;

/** Takes a document in chunks, all bytes or all text. */
export interface ValidationStream {
  /** Gives false once the document has proved ill-formed; the rest of it is then ignored. */
  write(chunk: string | Uint8Array): boolean;
  end(): void;
}

export function createStream(
  plan: Plan,
  onViolation: (violation: Violation) => void,
  options: ReadOptions = {},
  root?: ElementId,
): ValidationStream {
  const { encoding, limits, resolve } = options;
  let inCallback = false;
  const validator = new Validator(
    plan,
    (violation) => {
      inCallback = true;
      onViolation(violation);
      inCallback = false;
    },
    root,
  );
  const parser = new XmlParser(validator, { encoding, limits, resolve });
  let readable = true;
  function feed(chunk: string | Uint8Array | undefined): boolean {
    if (!readable) return false;
    try {
      if (chunk === undefined) parser.end();
      else parser.write(chunk);
    } catch (error) {
      if (inCallback || !(error instanceof CodecError) || error.code === 'invalid-value')
        throw error;
      readable = false;
      const { line = 1, column = 1 } =
        error.line === undefined ? (validator.current?.tag ?? {}) : error;
      onViolation(violationAt({ line, column }, validator.path, error));
    }
    return readable;
  }
  return {
    write: feed,
    end() {
      feed(undefined);
    },
  };
}

export function validate(
  plan: Plan,
  xml: string | Uint8Array,
  options?: ReadOptions,
  root?: ElementId,
): Violation[] {
  const violations: Violation[] = [];
  const stream = createStream(plan, (violation) => violations.push(violation), options, root);
  stream.write(xml);
  stream.end();
  return violations;
}
