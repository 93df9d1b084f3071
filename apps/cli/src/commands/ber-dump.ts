import type { Limits } from '@x/bitstream';
import { readInput } from '../input.js';
import { addExamples, limitOption, outputOption } from '../options.js';
import { withOutput } from '../output.js';
import type { AddCommand } from '../program.js';
import { warn } from '../terminal.js';

interface Flags {
  hex?: boolean;
  full?: boolean;
  limit?: Partial<Limits>;
  output?: string;
}

export const addBerDump: AddCommand = (group, terminal) => {
  const command = group
    .command('dump')
    .description('Show BER, DER or CER as a tree, with no schema, up to the fault in bad input')
    .argument('[file]', 'binary, PEM, base64 or hex; default: standard input')
    .option('--hex', 'take the input as hex, whatever it looks like')
    .option('--full', 'show long values whole')
    .addOption(limitOption())
    .addOption(outputOption())
    .action(async (file: string | undefined, flags: Flags) => {
      const { unwrap } = await import('./ber-input.js');
      const { treeLines } = await import('./ber-tree.js');
      const blocks = unwrap(await readInput(terminal, file), flags.hex === true);
      await withOutput(terminal, flags.output, async (write) => {
        let text = '';
        try {
          for (const { label, bytes } of blocks) {
            if (label !== undefined) text += `${label}\n`;
            const lines = treeLines(bytes, flags.full === true, {
              limits: flags.limit,
              onViolation: ({ message }) => {
                warn(terminal, message);
              },
            });
            for (const line of lines) {
              if ((text += line).length < 65536) continue;
              await write(text);
              text = '';
            }
          }
        } finally {
          await write(text);
        }
      });
    });
  addExamples(command, 'xwire ber dump certificate.pem', 'echo 30 03 02 01 05 | xwire ber dump');
};
