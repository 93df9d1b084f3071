import { loadSchema } from '../asn1.js';
import { addExamples } from '../options.js';
import type { AddCommand } from '../program.js';
import { tell } from '../terminal.js';

const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? '' : 's'}`;

export const addAsn1Check: AddCommand = (group, terminal) => {
  const command = group
    .command('check')
    .description('Compile modules, and report all that is wrong with them')
    .argument('<schema...>', 'files, or folders of .asn and .asn1 files')
    .option('--list', 'print the names of the types, one to a line')
    .action(async (paths: string[], flags: { list?: boolean }) => {
      const { formatDiagnostic } = await import('@x/asn1');
      const { warnings, typeNames, model } = await loadSchema(paths);
      for (const warning of warnings) tell(terminal, formatDiagnostic(warning));
      if (flags.list) terminal.stdout.write(typeNames.map((name) => `${name}\n`).join(''));
      tell(
        terminal,
        `OK: ${count(model.modules.length, 'module')}, ${count(typeNames.length, 'type')}`,
      );
    });
  addExamples(
    command,
    'xwire asn1 check examples/telemetry.asn',
    'xwire asn1 check --list schemas/s1ap',
  );
};
