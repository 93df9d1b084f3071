// What the `tap3` commands share.
import type { CodecError, Limits } from '@x/bitstream';
import type { TapType } from '@x/tap3';
import { Option, type Command } from 'commander';
import { limitOption, schemaOption } from '../options.js';

export interface ReadFlags {
  schema?: string[];
  type?: TapType;
  limit?: Partial<Limits>;
}

export const addReadOptions = (command: Command): Command =>
  command
    .addOption(schemaOption())
    .addOption(
      new Option('--type <type>', 'read the input as this, whatever it says of itself').choices([
        'tap0309',
        'tap0310',
        'tap0311',
        'tap0312',
        'rap',
      ]),
    )
    .addOption(limitOption());

/** Counts faults by their kind: the same demand on an item of the same name. */
export class FaultKinds {
  readonly kinds: Map<string, { first: string; count: number }> = new Map();

  /** Says whether it is the first of its kind. */
  add({ code, path, expected = '', found = '', message }: CodecError): boolean {
    const item = /([^.[]*)(?:\[\d+\])*$/.exec(path)![1]!;
    const key = `${code} ${item} ${code === 'unsupported' ? found : expected}`;
    const kind = this.kinds.get(key);
    if (kind) kind.count++;
    // Unknown names could each be a new kind, without end.
    else if (this.kinds.size < 1000)
      return Boolean(this.kinds.set(key, { first: message, count: 1 }));
    return false;
  }
}
