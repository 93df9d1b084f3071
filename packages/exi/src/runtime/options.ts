import { describeValue, resolveLimits, type Limits } from '@x/bitstream';
import type { ChannelReader } from './channel/reader.js';
import type { ChannelWriter } from './channel/writer.js';
import type { SavedGrammars } from './grammar/saved.js';
import { keyOf, nameOf } from './names.js';

/** The fidelity options of section 6.3. */
export type Preserve = 'comments' | 'pis' | 'dtd' | 'prefixes' | 'lexicalValues';

/** A user-defined datatype representation (7.4). */
export interface CustomRepresentation {
  /** Whether it can represent a text; one that it cannot is written untyped. Default: any. */
  accepts?(text: string): boolean;
  write(text: string, channel: ChannelWriter): void;
  /** May be called again for one value, if the input had not all arrived. */
  read(channel: ChannelReader): string;
}

/** The options of section 5.4. A name is `{uri}local`, or `local` in no namespace. */
export interface StreamOptions {
  /** Default `bit-packed`. */
  alignment?: 'bit-packed' | 'byte-aligned' | 'pre-compression' | undefined;
  compression?: boolean | undefined;
  /** Leaves out the productions for what the schema does not declare. Default false. */
  strict?: boolean | undefined;
  /** Any number of elements at the top level. Default false. */
  fragment?: boolean | undefined;
  /** The elements to write so that each can be read alone. For decoding, `true` is enough. */
  selfContained?: readonly string[] | boolean | undefined;
  /** What to keep, as a list or as flags. Default: none of it. */
  preserve?: readonly Preserve[] | Readonly<Partial<Record<Preserve, boolean>>> | undefined;
  /** Values in one block of compression. Default 1,000,000. */
  blockSize?: number | undefined;
  /** The longest value that enters the string table. Default: unbounded. */
  valueMaxLength?: number | undefined;
  /** The most values that the string table holds at once. Default: unbounded. */
  valuePartitionCapacity?: number | undefined;
  datatypeRepresentationMap?:
    readonly { readonly type: string; readonly representation: string }[] | undefined;
  /** Names the schema in the header. `null` says there is none, and `''` built-in types alone. */
  schemaId?: string | null | undefined;
  /** Writes the options into the header, from which a decoder then takes them. Default false. */
  includeOptions?: boolean | undefined;
  /** Starts the stream with `$EXI`. Default false. */
  includeCookie?: boolean | undefined;
}

export interface ProcessorOptions extends StreamOptions {
  /** Saved grammars, in place of a schema. */
  grammars?: SavedGrammars | undefined;
  /** User-defined representations, by the name that `datatypeRepresentationMap` gives them. */
  representations?: Readonly<Record<string, CustomRepresentation>> | undefined;
  limits?: Partial<Limits> | undefined;
}

/** Options that have been checked, with their defaults. */
export interface Settings extends Readonly<Record<Preserve, boolean>> {
  readonly alignment: NonNullable<StreamOptions['alignment']>;
  readonly compression: boolean;
  /** Whether values go into the channels of section 9. */
  readonly blocks: boolean;
  readonly strict: boolean;
  readonly fragment: boolean;
  readonly selfContained: boolean;
  readonly selfContainedNames: ReadonlySet<string>;
  readonly blockSize: number;
  readonly valueMaxLength: number;
  readonly valuePartitionCapacity: number;
  readonly datatypeRepresentationMap: NonNullable<StreamOptions['datatypeRepresentationMap']>;
  readonly schemaId: string | null | undefined;
  readonly includeOptions: boolean;
  readonly includeCookie: boolean;
  readonly representations: Readonly<Record<string, CustomRepresentation>>;
  readonly limits: Readonly<Limits>;
}

export const DEFAULT_BLOCK_SIZE = 1_000_000;
/** In the order of the options document. */
export const PRESERVE: readonly Preserve[] = [
  'dtd',
  'prefixes',
  'lexicalValues',
  'comments',
  'pis',
];
const ALIGNMENTS = ['bit-packed', 'byte-aligned', 'pre-compression'];
const KNOWN =
  'alignment compression strict fragment selfContained preserve blockSize valueMaxLength ' +
  'valuePartitionCapacity datatypeRepresentationMap schemaId includeOptions includeCookie ' +
  'grammars representations limits';

function oneOf(what: string, value: string, known: readonly string[]): void {
  if (!known.includes(value))
    throw new TypeError(`${describeValue(value)} is no ${what}: use ${known.join(', ')}`);
}

function count(name: string, value: number | undefined, least: number, usual: number): number {
  if (value === undefined || value === usual) return usual;
  if (Number.isInteger(value) && value >= least && value < 2 ** 32) return value;
  throw new TypeError(
    `${name} must be an integer from ${least} to 4294967295, not ${describeValue(value)}`,
  );
}

/** The pair of options that section 5.4 forbids together, if there is one. */
function conflictIn(settings: Settings): string | undefined {
  const { strict, selfContained, compression, alignment } = settings;
  const kept = PRESERVE.find((item) => item !== 'lexicalValues' && settings[item]);
  if (strict && kept) return `strict and preserving ${kept}`;
  if (strict && selfContained) return 'strict and selfContained';
  if (compression && alignment !== 'bit-packed')
    return `compression and the alignment ${alignment}`;
  if (selfContained && settings.blocks)
    return `selfContained and ${compression ? 'compression' : alignment}`;
  return undefined;
}

/** Throws `TypeError` for an option that is unknown, out of range or at odds with another. */
export function resolveSettings(options: ProcessorOptions): Settings {
  for (const name of Object.keys(options)) oneOf('EXI option', name, KNOWN.split(' '));
  const {
    alignment = 'bit-packed',
    compression = false,
    selfContained = false,
    preserve = [],
  } = options;
  oneOf('alignment', alignment, ALIGNMENTS);
  const kept: string[] = Array.isArray(preserve)
    ? (preserve as string[])
    : Object.entries(preserve).flatMap(([item, on]) => (on ? [item] : []));
  for (const item of kept) oneOf('item to preserve', item, PRESERVE);
  const normal = (key: string): string => keyOf(nameOf(key));
  const settings: Settings = {
    alignment,
    compression,
    blocks: compression || alignment === 'pre-compression',
    strict: options.strict ?? false,
    fragment: options.fragment ?? false,
    comments: kept.includes('comments'),
    pis: kept.includes('pis'),
    dtd: kept.includes('dtd'),
    prefixes: kept.includes('prefixes'),
    lexicalValues: kept.includes('lexicalValues'),
    selfContained: selfContained !== false,
    selfContainedNames: new Set(
      typeof selfContained === 'boolean' ? [] : selfContained.map(normal),
    ),
    blockSize: count('blockSize', options.blockSize, 1, DEFAULT_BLOCK_SIZE),
    valueMaxLength: count('valueMaxLength', options.valueMaxLength, 0, Infinity),
    valuePartitionCapacity: count(
      'valuePartitionCapacity',
      options.valuePartitionCapacity,
      0,
      Infinity,
    ),
    datatypeRepresentationMap: (options.datatypeRepresentationMap ?? []).map((entry) => ({
      type: normal(entry.type),
      representation: normal(entry.representation),
    })),
    schemaId: options.schemaId,
    includeOptions: options.includeOptions ?? false,
    includeCookie: options.includeCookie ?? false,
    representations: options.representations ?? {},
    limits: resolveLimits(options.limits),
  };
  const conflict = conflictIn(settings);
  if (conflict) throw new TypeError(`EXI does not allow ${conflict} together`);
  return settings;
}
