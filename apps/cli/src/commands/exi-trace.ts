import { addExiOptions, loadExi, type ExiFlags } from '../exi.js';
import { readMessage, withHexHint, type MessageFlags } from '../messages.js';
import { addExamples, hexOption, outputOption } from '../options.js';
import { withOutput } from '../output.js';
import type { AddCommand } from '../program.js';
import { traceTable } from '../trace-table.js';

export const addExiTrace: AddCommand = (group, terminal) => {
  const command = addExiOptions(
    group
      .command('trace')
      .description('Show the bits of each event, up to the fault in a bad stream'),
  )
    .addOption(hexOption())
    .addOption(outputOption())
    .action(async (file: string | undefined, flags: ExiFlags & MessageFlags) => {
      const exi = await loadExi(terminal, flags);
      const input = await readMessage(terminal, file, flags.hex);
      const { fields, error } = exi.trace(input);
      // No event contains another's bits, so the rows are all of one level, indented by name.
      const rows = fields.map((field) => ({
        ...field,
        depth: 0,
        kind: 'value' as const,
        name: '  '.repeat(field.depth) + field.name,
      }));
      const isDeflated = flags.compression ?? String(fields[0]?.value).includes('"compression"');
      await withOutput(terminal, flags.output, async (write) => {
        for (const row of traceTable(isDeflated ? new Uint8Array(0) : input, rows, ''))
          await write(row);
        if (error) throw flags.hex ? error : withHexHint(error, input);
      });
    });
  addExamples(command, 'xwire exi trace -s order.xsd order.exi');
};
