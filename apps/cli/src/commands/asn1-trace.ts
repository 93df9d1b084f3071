import type { CodecError, Limits } from '@x/bitstream';
import {
  lazyOption,
  lenientOption,
  loadBinaryRules,
  loadSchema,
  typeOption,
  withTypeName,
} from '../asn1.js';
import { readMessage, withHexHint } from '../messages.js';
import { addExamples, hexOption, limitOption, outputOption, schemaOption } from '../options.js';
import { withOutput } from '../output.js';
import type { AddCommand } from '../program.js';
import { warn } from '../terminal.js';
import { traceTable } from '../trace-table.js';

interface Flags {
  schema: string[];
  type: string;
  from: string;
  hex?: boolean;
  lenient?: boolean;
  lazy?: boolean;
  limit?: Partial<Limits>;
  output?: string;
}

export const addAsn1Trace: AddCommand = (group, terminal) => {
  const command = group
    .command('trace')
    .description('Show which bits hold each field of a message, up to the fault in a bad one')
    .argument('[file]', 'default: standard input')
    .addOption(schemaOption().makeOptionMandatory())
    .addOption(typeOption())
    .requiredOption('--from <rules>', 'any binary rules')
    .addOption(hexOption())
    .addOption(lenientOption())
    .addOption(lazyOption())
    .addOption(limitOption())
    .addOption(outputOption())
    .action(async (file: string | undefined, flags: Flags) => {
      const rules = await loadBinaryRules(flags.from);
      const schema = await loadSchema(flags.schema);
      const codec = await withTypeName(() => schema.codec(flags.type, rules));
      const input = await readMessage(terminal, file, flags.hex);
      const report = ({ message }: CodecError): void => {
        warn(terminal, message);
      };
      const { fields, error } = codec.trace(input, {
        limits: flags.limit,
        lazyOpenTypes: flags.lazy,
        onViolation: flags.lenient ? report : undefined,
      });
      await withOutput(terminal, flags.output, async (write) => {
        for (const row of traceTable(input, fields, flags.type)) await write(row);
        if (error) throw flags.hex ? error : withHexHint(error, input);
      });
    });
  addExamples(
    command,
    'xwire asn1 trace -s examples/telemetry.asn -t Report --from uper --hex examples/report.hex',
  );
};
