import { addExamples } from '../options.js';
import { writeFiles } from '../output.js';
import type { AddCommand } from '../program.js';
import { tell, type Terminal } from '../terminal.js';
import {
  bindingsOption,
  lenientSchemaOption,
  loadXsd,
  withBindingsFile,
  type XsdFlags,
} from '../xsd-files.js';

interface Flags extends XsdFlags {
  out: string;
}

async function generate(terminal: Terminal, paths: string[], flags: Flags): Promise<void> {
  const { generateBindings } = await import('@x/xsd');
  const { schema, bindings } = await loadXsd(terminal, paths, flags);
  const files = withBindingsFile(flags.bindings, () => generateBindings(schema, bindings));
  await writeFiles(flags.out, files);
  tell(terminal, `Wrote ${files.map(({ name }) => name).join(', ')} to ${flags.out}`);
}

export const addXsdGenerate: AddCommand = (group, terminal) => {
  const command = group
    .command('generate')
    .description('write TypeScript types, with decode, encode and validate for each global element')
    .argument('<xsd...>', 'schema files, or folders of them')
    .requiredOption('--out <folder>', 'where to write the modules')
    .addOption(bindingsOption())
    .addOption(lenientSchemaOption())
    .action((paths: string[], flags: Flags) => generate(terminal, paths, flags));
  addExamples(
    command,
    'xwire xsd generate order.xsd --out src/order',
    'xwire xsd generate schemas/ --out src/generated --bindings bindings.json',
  );
};
