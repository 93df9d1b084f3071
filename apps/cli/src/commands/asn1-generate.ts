import { loadRules, loadSchema, rulesNames, withTypeName } from '../asn1.js';
import { addExamples } from '../options.js';
import { writeFiles } from '../output.js';
import type { AddCommand } from '../program.js';
import { tell } from '../terminal.js';

interface Flags {
  rules?: string[];
  types?: string[];
  out: string;
  prefix?: string;
  trace?: boolean;
}

const list = (value: string, previous: string[] = []): string[] => [
  ...new Set([...previous, ...value.split(',').map((item) => item.trim())]),
];

export const addAsn1Generate: AddCommand = (group, terminal) => {
  const command = group
    .command('generate')
    .description('Write TypeScript types, and codecs that need no compiler and no eval')
    .argument('<schema...>', 'files, or folders of .asn and .asn1 files')
    .option('--rules <list>', `from ${rulesNames.join(', ')}; with none, only the types`, list)
    .requiredOption('--out <folder>', 'gets types.d.ts, and RULES.js and RULES.d.ts for each')
    .option('--types <list>', 'only these types, and what they need', list)
    .option('--prefix <text>', 'goes before the name of every type and codec')
    .option('--trace', 'give binary codecs trace and traceEncode too')
    .action(async (paths: string[], { types, prefix, trace, out, ...flags }: Flags) => {
      const { formatDiagnostic, generate } = await import('@x/asn1');
      const rules = await Promise.all((flags.rules ?? []).map(loadRules));
      const schema = await loadSchema(paths);
      for (const warning of schema.warnings) tell(terminal, formatDiagnostic(warning));
      const files = await withTypeName(() => generate(schema, { rules, types, prefix, trace }));
      await writeFiles(out, files);
      tell(terminal, `Wrote ${files.map(({ name }) => name).join(', ')} to ${out}`);
    });
  addExamples(
    command,
    'xwire asn1 generate examples/telemetry.asn --rules uper,jer --out generated',
    'xwire asn1 generate schemas/lte-rrc --rules uper --types DL-DCCH-Message --prefix Lte --out rrc',
  );
};
