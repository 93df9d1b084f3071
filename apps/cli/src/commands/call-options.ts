import { InvalidArgumentError, Option, type Command } from 'commander';
import { UsageError } from '../failure.js';
import { schemeOptions, type SchemeFlags } from './call-schemes.js';

/** What `call` and `answer` both take. */
export interface CallFlags extends SchemeFlags {
  readonly play?: string;
  readonly record?: string;
  readonly dtmf?: string;
  /** In milliseconds. */
  readonly duration?: number;
  readonly json?: boolean;
}

export function parseSeconds(text: string): number {
  if (/^(?:\d+\.?\d*|\.\d+)$/.test(text)) return Number(text) * 1000;
  throw new InvalidArgumentError('Give a number of seconds, such as 2.5.');
}

function parseKeys(text: string): string {
  if (/^[\d*#A-D,!]{0,256}$/i.test(text)) return text;
  throw new InvalidArgumentError(
    'Give up to 256 of 0-9, *, #, A-D, ! for a flash and , for a pause.',
  );
}

export function addCallOptions(command: Command): Command {
  command
    .option('--play <wav>', 'play this file once the call is answered')
    .option('--record <wav>', 'write what is heard to this file, when the call ends')
    .addOption(
      new Option('--dtmf <digits>', 'send these once it is answered; a comma waits 2 s').argParser(
        parseKeys,
      ),
    )
    .addOption(
      new Option('--duration <seconds>', 'hang up this long after the answer').argParser(
        parseSeconds,
      ),
    )
    .option('--json', 'print each event as a line of JSON')
    .hook('preAction', () => {
      const { record, json } = command.opts<CallFlags>();
      if (record === '-' && json)
        throw new UsageError('--record - and --json both need standard output');
    });
  for (const option of schemeOptions()) command.addOption(option);
  return command;
}
