import { addStreamOptions, streamOptionsOf, withUsage, type ExiFlags } from '../exi.js';
import { addExamples } from '../options.js';
import { writeFiles } from '../output.js';
import type { AddCommand } from '../program.js';
import { tell } from '../terminal.js';
import { bindingsOption, lenientSchemaOption, loadXsd, withBindingsFile } from '../xsd-files.js';

export const addExiGenerate: AddCommand = (group, terminal) => {
  const command = group
    .command('generate')
    .description('Write a codec that goes straight between EXI and typed objects')
    .argument('<xsd...>', 'schema files, or folders of them')
    .requiredOption('--out <folder>', 'where to write the modules')
    .option('--root <name>', "the one root element; without it, a value's key names its root");
  addStreamOptions(command)
    .addOption(bindingsOption())
    .addOption(lenientSchemaOption())
    .action(async (paths: string[], flags: ExiFlags & { out: string; root?: string }) => {
      const { generateExi } = await import('@x/exi');
      const { schema, bindings } = await loadXsd(terminal, paths, flags);
      const options = { ...streamOptionsOf(flags), bindings, root: flags.root };
      const files = withUsage(() =>
        withBindingsFile(flags.bindings, () => generateExi(schema, options)),
      );
      await writeFiles(flags.out, files);
      tell(terminal, `Wrote ${files.map(({ name }) => name).join(', ')} to ${flags.out}`);
    });
  addExamples(command, 'xwire exi generate order.xsd --root order --strict --out src/order');
};
