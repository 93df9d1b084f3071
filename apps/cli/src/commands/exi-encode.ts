import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { toHex } from '@x/bitstream';
import type { EncodeXmlOptions } from '@x/exi';
import { addExiOptions, loadExi, type ExiFlags } from '../exi.js';
import { streamInput } from '../input.js';
import { convertMessages, type MessageFlags } from '../messages.js';
import { addExamples, hexOption, linesOption, outputOption } from '../options.js';
import { withOutput } from '../output.js';
import type { AddCommand } from '../program.js';
import type { Terminal } from '../terminal.js';

interface Flags extends ExiFlags, MessageFlags {
  keepWhitespace?: boolean;
  loadEntities?: boolean;
}

async function encode(terminal: Terminal, file: string | undefined, flags: Flags): Promise<void> {
  const exi = await loadExi(terminal, flags);
  const options: EncodeXmlOptions = { keepWhitespace: flags.keepWhitespace };
  if (flags.loadEntities) {
    options.resolve = (location, from) => {
      const name = resolve(dirname(from ?? file ?? '-'), location);
      return statSync(name, { throwIfNoEntry: false })?.isFile()
        ? { name, text: readFileSync(name) }
        : undefined;
    };
  }
  if (flags.lines) {
    await convertMessages(terminal, file, flags, {
      binaryInput: false,
      binaryOutput: true,
      convert: (xml) => exi.encodeXml(xml, options),
    });
    return;
  }
  await withOutput(terminal, flags.output, async (write) => {
    const ready: Uint8Array[] = [];
    const flush = async (): Promise<void> => {
      for (const chunk of ready.splice(0)) await write(flags.hex ? toHex(chunk) : chunk);
    };
    const encoder = exi.createXmlEncoder({ ...options, output: (chunk) => ready.push(chunk) });
    for await (const chunk of streamInput(terminal, file)) {
      await flush();
      encoder.write(chunk);
    }
    encoder.end();
    await flush();
    if (flags.hex) await write('\n');
  });
}

export const addExiEncode: AddCommand = (group, terminal) => {
  const command = addExiOptions(group.command('encode').description('Turn XML into an EXI stream'))
    .option('--keep-whitespace', 'keep the white space between elements')
    .option('--load-entities', 'read the local files that the DTD names')
    .addOption(hexOption())
    .addOption(linesOption())
    .addOption(outputOption())
    .action((file: string | undefined, flags: Flags) => encode(terminal, file, flags));
  addExamples(
    command,
    'xwire exi encode -s order.xsd --strict order.xml -o order.exi',
    'xwire exi encode --compression --preserve comments,prefixes --include-options page.xml -o page.exi',
  );
};
