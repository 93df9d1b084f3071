import { decodeText, parseHex, toHex } from '@x/bitstream';
import { explain, Failure, UsageError } from './failure.js';
import { readInput, streamLines } from './input.js';
import { withOutput } from './output.js';
import { tell, warn, type Terminal } from './terminal.js';

/** The flags that every command over single messages takes. */
export interface MessageFlags {
  hex?: boolean;
  lines?: boolean;
  output?: string;
}

export interface Conversion {
  binaryInput: boolean;
  binaryOutput: boolean;
  /** Binary input arrives as bytes, a line of text as a string, and a whole text file as bytes. */
  convert(input: Uint8Array | string, warn: (message: string) => void): Uint8Array | string;
}

/** One binary message, from raw bytes or from hex. */
export async function readMessage(
  terminal: Terminal,
  file: string | undefined,
  hex: boolean | undefined,
): Promise<Uint8Array> {
  const input = await readInput(terminal, file);
  return hex ? parseHex(decodeText(input)) : input;
}

/** Adds a hint to the error when bytes that did not decode look like hex text. */
export function withHexHint(error: unknown, input: Uint8Array): unknown {
  const message = explain(error);
  const start = decodeText(input.subarray(0, 64));
  if (message === undefined || !/^\s*(?:(?:0x)?[0-9a-f]{2}[\s:,]*){2}/i.test(start)) return error;
  return new Failure(`${message}\nThe input looks like hex text: add --hex.`);
}

async function convertOne(
  terminal: Terminal,
  file: string | undefined,
  flags: MessageFlags,
  conversion: Conversion,
): Promise<void> {
  const input = await readMessage(terminal, file, conversion.binaryInput && flags.hex);
  let result: Uint8Array | string;
  try {
    result = conversion.convert(input, (message) => {
      warn(terminal, message);
    });
  } catch (error) {
    throw conversion.binaryInput && !flags.hex ? withHexHint(error, input) : error;
  }
  if (flags.hex && typeof result !== 'string') result = toHex(result);
  const output = typeof result === 'string' ? `${result}\n` : result;
  await withOutput(terminal, flags.output, (write) => write(output));
}

async function convertLines(
  terminal: Terminal,
  file: string | undefined,
  flags: MessageFlags,
  conversion: Conversion,
): Promise<void> {
  let number = 0;
  let bad = 0;
  const warnOfLine = (message: string): void => {
    warn(terminal, `line ${number}: ${message}`);
  };
  const convertLine = (line: string): string => {
    number++;
    if (line.trim() === '') return '\n';
    try {
      const result = conversion.convert(conversion.binaryInput ? parseHex(line) : line, warnOfLine);
      return `${typeof result === 'string' ? result : toHex(result)}\n`;
    } catch (error) {
      const message = explain(error);
      if (message === undefined) throw error;
      tell(
        terminal,
        `error: line ${number}: ${message.replace(' at line 1, column', ' at column')}`,
      );
      bad++;
      return '\n';
    }
  };
  // The output is whole when it has a line for each input line, the bad ones included.
  await withOutput(terminal, flags.output, async (write) => {
    for await (const lines of streamLines(terminal, file)) {
      await write(lines.map(convertLine).join(''));
    }
  });
  if (bad > 0) throw new Failure(`${bad} of ${number} lines could not be converted`);
}

/** Converts the input as one message, or with `--lines` as one message a line. */
export function convertMessages(
  terminal: Terminal,
  file: string | undefined,
  flags: MessageFlags,
  conversion: Conversion,
): Promise<void> {
  if (!flags.lines) return convertOne(terminal, file, flags, conversion);
  if (!flags.hex && (conversion.binaryInput || conversion.binaryOutput)) {
    throw new UsageError('--lines needs --hex, because binary messages have no lines');
  }
  return convertLines(terminal, file, flags, conversion);
}
