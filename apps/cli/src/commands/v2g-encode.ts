import { CodecError, decodeText } from '@x/bitstream';
import type { MessageSet } from '@x/v2g/identify';
import { Failure, UsageError } from '../failure.js';
import { convertMessages } from '../messages.js';
import { addExamples } from '../options.js';
import type { AddCommand } from '../program.js';
import type { Terminal } from '../terminal.js';
import { addV2gOptions, flagsOf, loadMessageSets, type V2gFlags } from '../v2g.js';

interface Flags extends V2gFlags {
  v2gtp?: boolean;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Failure(`the input is not JSON: ${(error as Error).message}`);
  }
}

async function encode(terminal: Terminal, file: string | undefined, flags: Flags): Promise<void> {
  const sets = await loadMessageSets(flags);
  const { encodeV2gtp } = await import('@x/v2g');
  const { encodeXml } = await import('@x/v2g/xml');
  const limits = flags.limit;

  function convert(input: Uint8Array | string, warn: (message: string) => void): Uint8Array {
    const text = decodeText(input);
    if (text.trim() === '') throw new Failure('the input is empty');
    const isXml = flags.format ? flags.format === 'xml' : text.trimStart().startsWith('<');
    const json = isXml ? undefined : parseJson(text);
    const encodeAs = (
      { codec }: MessageSet,
      onDeviation: (error: CodecError) => void,
    ): Uint8Array => {
      if (!isXml) return codec.encode(codec.fromJson(json), { limits, onDeviation });
      const bytes = encodeXml(codec, input, { limits, onDeviation });
      // EXI carries any root element, so another protocol's XML would pass without this.
      codec.decode(bytes, { limits });
      return bytes;
    };
    let fault = '';
    const fits = (set: MessageSet): boolean => {
      try {
        encodeAs(set, (error) => {
          throw error;
        });
        return true;
      } catch (error) {
        if (!(error instanceof CodecError)) throw error;
        // A fault inside the message shows that its root was right.
        const isInside = isXml
          ? error.path.lastIndexOf('/') > 0 ||
            (error.code === 'malformed' && error.line !== undefined)
          : error.path !== '';
        if (isInside) fault = `; with ${flagsOf(set)}: ${error.message}`;
        return false;
      }
    };
    const [set, ...others] = sets.length === 1 ? sets : sets.filter(fits);
    if (!set)
      throw new Failure(
        `the message fits none of ${sets.map((each) => each.part ?? each.protocol).join(', ')}${fault}`,
      );
    if (others.length > 0)
      throw new UsageError(
        `the message fits several; choose one: ${[set, ...others].map(flagsOf).join(', ')}`,
      );
    const payload = encodeAs(set, ({ message }) => {
      warn(`${message}; it is carried as a deviation, which many cars and chargers refuse`);
    });
    return flags.v2gtp ? encodeV2gtp({ payloadType: set.payloadTypes[0]!, payload }) : payload;
  }
  await convertMessages(terminal, file, flags, { binaryInput: false, binaryOutput: true, convert });
}

export const addV2gEncode: AddCommand = (group, terminal) => {
  const command = addV2gOptions(
    group.command('encode').description('Encode a message from JSON or XML'),
    'what the input starts with',
  )
    .option('--v2gtp', 'put a V2GTP header first')
    .action((file: string | undefined, flags: Flags) => encode(terminal, file, flags));
  addExamples(
    command,
    'xwire v2g encode --protocol din --hex message.json',
    'xwire v2g encode --protocol iso20 --part dc --v2gtp message.xml -o frame.bin',
  );
};
