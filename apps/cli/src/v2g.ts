import type { Limits } from '@x/bitstream';
import type { MessageSet } from '@x/v2g/identify';
import { Option, type Command } from 'commander';
import { UsageError } from './failure.js';
import type { MessageFlags } from './messages.js';
import { hexOption, limitOption, linesOption, outputOption } from './options.js';

export interface V2gFlags extends MessageFlags {
  protocol?: string;
  part?: string;
  format?: 'json' | 'xml';
  limit?: Partial<Limits>;
}

export const addV2gOptions = (command: Command, usualFormat: string): Command =>
  command
    .argument('[file]', 'default: standard input')
    .addOption(
      new Option('--protocol <name>', 'default: the one that fits').choices([
        'apphand',
        'din',
        'iso2',
        'iso20',
      ]),
    )
    .addOption(
      new Option('--part <name>', 'of iso20; default: the one that fits').choices([
        'common',
        'ac',
        'dc',
        'wpt',
        'acdp',
      ]),
    )
    .addOption(new Option('--format <name>', `default: ${usualFormat}`).choices(['json', 'xml']))
    .addOption(hexOption())
    .addOption(linesOption())
    .addOption(limitOption())
    .addOption(outputOption());

/** The message sets that the flags leave open. */
export async function loadMessageSets({ protocol, part }: V2gFlags): Promise<MessageSet[]> {
  const { messageSets } = await import('@x/v2g/identify');
  const sets = messageSets.filter(
    (set) => (protocol ?? set.protocol) === set.protocol && (part ?? set.part) === set.part,
  );
  if (sets.length === 0) throw new UsageError('--part goes only with --protocol iso20');
  return sets;
}

export const flagsOf = ({ protocol, part }: MessageSet): string =>
  `--protocol ${protocol}${part ? ` --part ${part}` : ''}`;
