// Which representation a simple type's values take (7, 7.2 and 7.4), and each one as text.
import { CodecError, toHex } from '@x/bitstream';
import { CharacterSet, widthOf } from '../channel/character-set.js';
import * as lexical from '../channel/lexical.js';
import type { ChannelReader } from '../channel/reader.js';
import type { ChannelWriter } from '../channel/writer.js';
import { EXI_NAMESPACE, nameOf } from '../names.js';
import type { CustomRepresentation } from '../options.js';
import type { ValueTable } from '../stream/value-table.js';
import { representationNamed, type Representation, type SavedType } from './saved.js';

/** A representation, between text and bits. `name` picks the local value partition. */
export interface Datatype<T = unknown> {
  /** What it takes, for a message. */
  readonly expected: string;
  /** Gives `undefined` for text that it cannot represent. */
  parse(text: string): T | undefined;
  write(value: T, writer: ChannelWriter, table: ValueTable, name: number): void;
  read(reader: ChannelReader, table: ValueTable, name: number): string;
}

const datatype = <T>(
  expected: string,
  parse: Datatype<T>['parse'],
  write: Datatype<T>['write'],
  read: Datatype<T>['read'],
): Datatype<T> => ({ expected, parse, write, read });

function string(characters?: string): Datatype<string> {
  const set = characters === undefined ? undefined : new CharacterSet(characters);
  return datatype(
    'a string',
    (text) => text,
    (text, writer, table, name) => {
      table.write(writer, name, text, set);
    },
    (reader, table, name) => table.read(reader, name, set),
  );
}

export const STRING: Datatype<string> = /* @__PURE__ */ string();

/** How 7.1.5 writes integers with these bounds: as an offset of `width` bits, if there is one. */
export function integerLayout(bounds: { min?: string; max?: string }): {
  unsigned: boolean;
  range?: { min: lexical.Integer; size: number; width: number };
} {
  const min = bounds.min === undefined ? undefined : BigInt(bounds.min);
  const unsigned = min !== undefined && min >= 0n;
  if (min === undefined || bounds.max === undefined) return { unsigned };
  const size = Number(BigInt(bounds.max) - min) + 1;
  return size > 4096
    ? { unsigned }
    : { unsigned, range: { min: lexical.narrow(min), size, width: widthOf(size) } };
}

function integer(bounds: { min?: string; max?: string }): Datatype {
  const { unsigned, range } = integerLayout(bounds);
  if (range) {
    const { min, size, width } = range;
    return datatype(
      `an integer from ${bounds.min!} to ${bounds.max!}`,
      (text) => {
        const value = lexical.parseInteger(text);
        const offset = value === undefined ? -1 : Number(BigInt(value) - BigInt(min));
        return offset >= 0 && offset < size ? offset : undefined;
      },
      (offset, writer) => {
        writer.writeBits(offset, width);
      },
      (reader) => String(lexical.add(min, reader.readBits(width))),
    );
  }
  if (!unsigned) {
    return datatype(
      'an integer',
      lexical.parseInteger,
      (value, writer) => {
        writer.writeInteger(value);
      },
      (reader) => String(reader.readInteger()),
    );
  }
  return datatype(
    'an integer, 0 or more',
    (text) => {
      const value = lexical.parseInteger(text);
      return value !== undefined && value >= 0 ? value : undefined;
    },
    (value, writer) => {
      writer.writeUnsigned(value);
    },
    (reader) => String(reader.readUnsigned()),
  );
}

function list(item: Datatype): Datatype<unknown[]> {
  return datatype(
    `a list, each item ${item.expected}`,
    (text) => {
      const items = lexical.words(text).map((word) => item.parse(word));
      return items.includes(undefined) ? undefined : items;
    },
    (items, writer, table, name) => {
      writer.writeList(items, (value) => {
        item.write(value, writer, table, name);
      });
    },
    (reader, table, name) => {
      // A stream that is cut inside a list is read again from the list's start.
      const undo: (() => void)[] = (table.undo = []);
      let length = 0;
      const readItem = (): string => {
        const text = item.read(reader, table, name);
        if ((length += text.length + 1) <= reader.limits.maxLength) return text;
        return reader.fail(
          `a list within the limit maxLength of ${reader.limits.maxLength}`,
          'a longer one',
          'limit',
        );
      };
      try {
        return reader.readList(readItem).join(' ');
      } catch (error) {
        while (undo.length > 0) undo.pop()!();
        throw error;
      } finally {
        table.undo = undefined;
      }
    },
  );
}

function atomic(representation: Exclude<Representation, { kind: 'list' }>): Datatype {
  const { kind } = representation;
  switch (kind) {
    case 'string':
      return representation.characters === undefined ? STRING : string(representation.characters);
    case 'integer':
      return integer(representation);
    case 'boolean':
      return representation.patterned
        ? enumeration(lexical.BOOLEANS, lexical.trim)
        : datatype(
            'a boolean',
            lexical.parseBoolean,
            (value, writer) => {
              writer.writeBoolean(value);
            },
            (reader) => String(reader.readBoolean()),
          );
    case 'base64Binary':
      return datatype(
        'base64',
        lexical.parseBase64,
        (bytes, writer) => {
          writer.writeBinary(bytes);
        },
        (reader) => lexical.formatBase64(reader.readBinary()),
      );
    case 'hexBinary':
      return datatype(
        'hex digits in pairs',
        lexical.parseHexBinary,
        (bytes, writer) => {
          writer.writeBinary(bytes);
        },
        (reader) => toHex(reader.readBinary(), 'upper'),
      );
    case 'decimal':
      return datatype(
        'a decimal',
        lexical.parseDecimal,
        (parts, writer) => {
          writer.writeDecimalParts(parts);
        },
        (reader) => reader.readDecimal(),
      );
    case 'double':
      return datatype(
        'a float with a mantissa of 64 bits',
        lexical.parseFloat,
        (float, writer) => {
          writer.writeFloat(float);
        },
        (reader) => lexical.formatFloat(reader.readFloat()),
      );
    default:
      return datatype(
        `a ${kind}`,
        (text) => lexical.parseDateTime(text, kind),
        (parts, writer) => {
          writer.writeDateTimeParts(parts);
        },
        (reader) => reader.readDateTime(kind),
      );
  }
}

/** `identify` gives equal values the same text. */
function enumeration(
  values: readonly string[],
  identify: (text: string) => string | undefined,
): Datatype<number> {
  const indexes = new Map(
    values.map((value, index) => [identify(value), index] as const).reverse(),
  );
  indexes.delete(undefined);
  const width = widthOf(values.length);
  return datatype(
    `one of ${values.slice(0, 12).join(', ')}${values.length > 12 ? '…' : ''}`,
    (text) => indexes.get(identify(text)),
    (index, writer) => {
      writer.writeBits(index, width);
    },
    (reader) => reader.readEnumeration(values),
  );
}

/** The text that two spellings of one enumerated value share. */
function identifier({
  representation,
  whiteSpace,
}: SavedType): (text: string) => string | undefined {
  if (
    representation === undefined ||
    representation.kind === 'string' ||
    representation.kind === 'list'
  ) {
    if (whiteSpace === 'collapse') return (text) => lexical.words(text).join(' ');
    return whiteSpace ? (text) => text.replace(/[\t\n\r]/g, ' ') : (text) => text;
  }
  const base = atomic({ kind: representation.kind });
  const show = (_: string, part: unknown): unknown => (typeof part === 'bigint' ? `${part}` : part);
  return (text) => JSON.stringify(base.parse(text), show);
}

const SIGNED_DIGITS = '\t\n\r +-0123456789';
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';

/** Table 7-2. */
function lexicalCharacters(kind: Representation['kind']): string | undefined {
  switch (kind) {
    case 'string':
      return undefined;
    case 'base64Binary':
      return `\t\n\r +/=0123456789${LETTERS}${LETTERS.toUpperCase()}`;
    case 'hexBinary':
      return '\t\n\r 0123456789ABCDEFabcdef';
    case 'boolean':
      return '\t\n\r 01aeflrstu';
    case 'integer':
      return SIGNED_DIGITS;
    case 'decimal':
      return `${SIGNED_DIGITS}.`;
    case 'double':
      return `${SIGNED_DIGITS}.EFINae`;
    default:
      return `${SIGNED_DIGITS}.:TZ`;
  }
}

function custom(name: string, representation: CustomRepresentation | undefined): Datatype<string> {
  const own = (): CustomRepresentation => {
    if (representation) return representation;
    throw new CodecError('unsupported', {
      reason: `the value needs the datatype representation ${name}, which is not among the option representations`,
    });
  };
  return datatype(
    `a value for ${name}`,
    (text) => (own().accepts?.(text) === false ? undefined : text),
    (text, writer) => {
      own().write(text, writer);
    },
    (reader) => own().read(reader),
  );
}

/** The datatypes of one schema under one set of options. */
export class Datatypes {
  /** That of `xsi:nil`. */
  readonly nil: Datatype;
  readonly #types: readonly SavedType[];
  readonly #lexicalValues: boolean;
  readonly #mapped: ReadonlyMap<number, string>;
  readonly #custom: Readonly<Record<string, CustomRepresentation>>;
  readonly #known = new Map<number, Datatype>();

  /** `mapped` has the name of the representation that a map gives each type. */
  constructor(
    types: readonly SavedType[],
    lexicalValues: boolean,
    mapped: ReadonlyMap<number, string>,
    representations: Readonly<Record<string, CustomRepresentation>>,
  ) {
    this.#types = types;
    this.#lexicalValues = lexicalValues;
    this.#mapped = mapped;
    this.#custom = representations;
    this.nil = lexicalValues ? string(lexicalCharacters('boolean')) : atomic({ kind: 'boolean' });
  }

  of(id: number): Datatype {
    let known = this.#known.get(id);
    if (!known) this.#known.set(id, (known = this.#create(id)));
    return known;
  }

  #create(id: number): Datatype {
    const types = this.#types;
    const type = types[id]!;
    let own = type.representation!;
    let ancestor = id;
    while (!this.#mapped.has(ancestor) && !types[ancestor]!.associated)
      ancestor = types[ancestor]!.base;
    const mapped = this.#mapped.get(ancestor);
    if (type.enumeration && !types[ancestor]!.enumeration && !this.#lexicalValues) {
      return enumeration(type.enumeration, identifier(type));
    }
    if (mapped !== undefined) {
      const { namespace, localName } = nameOf(mapped);
      const builtin = namespace === EXI_NAMESPACE ? representationNamed(localName) : undefined;
      if (builtin && builtin.kind !== own.kind) own = builtin;
      if (!builtin && !this.#lexicalValues) {
        return custom(
          mapped,
          Object.hasOwn(this.#custom, mapped) ? this.#custom[mapped] : undefined,
        );
      }
    }
    // Though 5.4 says that a map has no effect here, the working group's streams take the
    // restricted set from it, and so does every implementation that wrote them.
    if (this.#lexicalValues)
      return own.kind === 'list' ? this.of(own.item) : string(lexicalCharacters(own.kind));
    return own.kind === 'list' ? list(this.of(own.item)) : atomic(own);
  }
}
