import { CodecError, describeValue, limitError, type Limits } from '@x/bitstream';
import { findIllegalCharacter, illegalCharacter } from '../characters.js';
import type { EntityDeclaration, EntityResolver, ExternalId } from '../events.js';
import { readDeclaration } from './declaration.js';
import { ByteDecoder, type DecodedText } from './encoding.js';
import type { Scanner } from './scanner.js';
import { TextFilter } from './text-filter.js';
import { TextRun } from './text-run.js';

export interface Entity extends EntityDeclaration {
  /** The name of the external entity that holds the declaration. */
  readonly base: string | undefined;
  /** Whether it is declared outside the internal subset proper. */
  readonly indirect: boolean;
}

/** An entity's text. `base` is what its own system identifiers are relative to. */
export interface Replacement {
  readonly text: string;
  readonly base: string | undefined;
}

/** Expansion recurses, so this holds even when `maxDepth` is lifted. */
const DEEPEST_EXPANSION = 256;

export function predefinedEntity(name: string): string | undefined {
  switch (name) {
    case 'lt':
      return '<';
    case 'gt':
      return '>';
    case 'amp':
      return '&';
    case 'quot':
      return '"';
    case 'apos':
      return "'";
    default:
      return undefined;
  }
}

/** A document's entities, and the rules and limits on expanding them (section 4). */
export class Entities {
  /** Made by `reset`, so that a document without a DOCTYPE does not pay for them. */
  general: Map<string, Entity> | undefined = undefined;
  parameter: Map<string, Entity> | undefined = undefined;
  standalone: boolean = false;
  /** Whether declarations may lie where a parser need not look: WFC Entity Declared. */
  mayBeUndeclared: boolean = false;
  readonly limits: Readonly<Limits>;
  readonly #resolve: EntityResolver | undefined;
  #loaded: Map<string, Replacement | undefined> | undefined;
  #open: Set<string> | undefined;
  #expanded = 0;
  #settled = 0;
  #leastCosts: Map<string, number> | undefined;

  constructor(limits: Readonly<Limits>, resolve: EntityResolver | undefined) {
    this.limits = limits;
    this.#resolve = resolve;
  }

  /** Starts a DOCTYPE, or starts again on one that was cut short. */
  reset(): void {
    this.general = new Map();
    this.#leastCosts = new Map();
    this.parameter = new Map();
    this.mayBeUndeclared = false;
  }

  /** Marks the expansions so far as belonging to tokens that will not be read again. */
  settle(): void {
    this.#settled = this.#expanded;
  }

  /** Refunds the expansions of a token that was cut short. */
  rewind(): void {
    this.#expanded = this.#settled;
  }

  /** The parsed entity that a reference at `index` names; `undefined` if it may be unknown. */
  find(name: string, scanner: Scanner, index: number): Entity | undefined {
    const entity = this.general?.get(name);
    if (entity === undefined && (this.standalone || !this.mayBeUndeclared)) {
      scanner.fail(`the entity &${name}; is not declared`, index);
    }
    if (entity?.indirect && this.standalone && scanner.entity === undefined) {
      scanner.fail(`&${name}; is declared externally, but the document is standalone`, index);
    }
    if (entity?.notation !== undefined) {
      scanner.fail(`&${name}; is an unparsed entity, which cannot be referred to`, index);
    }
    return entity;
  }

  replacement(entity: Entity, scanner: Scanner): Replacement | undefined {
    const { value, base } = entity;
    return value === undefined ? this.load(entity, base, scanner) : { text: value, base };
  }

  load(id: ExternalId, base: string | undefined, scanner: Scanner): Replacement | undefined {
    if (this.#resolve === undefined || id.systemId === undefined) return undefined;
    const key = JSON.stringify([id.systemId, base, id.publicId]);
    this.#loaded ??= new Map();
    if (!this.#loaded.has(key)) {
      const source = this.#resolve(id.systemId, base, id.publicId);
      this.#loaded.set(key, source && readExternal(source.name, source.text, scanner));
    }
    return this.#loaded.get(key);
  }

  /** Counts characters that the document did not spell out against `maxEntityExpansion`. */
  charge(characters: number, scanner: Scanner): void {
    this.#expanded += characters;
    if (this.#expanded <= this.limits.maxEntityExpansion) return;
    const found = `an expansion to at least ${this.#expanded} characters`;
    throw limitError('maxEntityExpansion', this.limits, found, scanner.positionOf(scanner.index));
  }

  /** Has `read` scan the text of `reference`, such as `&name;`, guarding against loops and bombs. */
  expand<T>(reference: string, text: string, from: Scanner, read: (scanner: Scanner) => T): T {
    this.#open ??= new Set();
    if (this.#open.has(reference)) from.fail(`the entity ${reference} refers to itself`);
    if (this.#open.size >= DEEPEST_EXPANSION) {
      from.fail(`entities nest more than ${DEEPEST_EXPANSION} deep`, from.index, 'limit');
    }
    // A bomb is refused on its arithmetic, before any of it is expanded.
    const ahead = reference.startsWith('&') ? this.#leastCost(reference.slice(1, -1), 0) : 0;
    const doomed = this.#expanded + ahead > this.limits.maxEntityExpansion;
    this.charge(doomed ? ahead : text.length, from);
    this.#open.add(reference);
    const result = read(from.enter(`the entity ${reference}`, text));
    this.#open.delete(reference);
    return result;
  }

  /** What expanding a general entity is sure to cost. */
  #leastCost(name: string, depth: number): number {
    const costs = this.#leastCosts!;
    let cost = costs.get(name);
    if (cost !== undefined) return cost;
    const text = this.general!.get(name)?.value;
    if (text === undefined || predefinedEntity(name) !== undefined) return 0;
    // A loop ends here, and is reported when it is expanded.
    costs.set(name, (cost = text.length));
    // In a comment, CDATA section or instruction, what looks like a reference is none.
    if (depth > DEEPEST_EXPANSION || /<[!?]/.test(text)) return cost;
    for (const [, inner] of text.matchAll(/&([^&;]+);/g))
      cost += this.#leastCost(inner!, depth + 1);
    costs.set(name, cost);
    return cost;
  }

  /** Normalises an attribute value from the cursor to `quote`, and stops there (3.3.3). */
  attributeValue(scanner: Scanner, quote: string, unknown: (name: string) => void): string {
    const { text } = scanner;
    const value = new TextRun();
    for (;;) {
      let i = scanner.index;
      let next = text[i]!;
      while (next !== '\0' && next !== quote && next !== '&' && next !== '<') next = text[++i]!;
      value.append(text.slice(scanner.index, i).replace(/[\t\n\r]/g, ' '));
      scanner.index = i;
      if (next === quote) return value.take();
      if (next === '\0') scanner.expected(`the closing ${quote} of the attribute value`);
      if (next === '<') {
        scanner.fail('an attribute value cannot hold "<": close its quotes, or write &lt;');
      }
      if (scanner.sees('&#')) value.append(scanner.characterReference());
      else value.append(this.#referenceInAttribute(scanner, unknown));
    }
  }

  #referenceInAttribute(scanner: Scanner, unknown: (name: string) => void): string {
    const start = scanner.index;
    const name = scanner.entityReference();
    const predefined = predefinedEntity(name);
    if (predefined !== undefined) return predefined;
    const entity = this.find(name, scanner, start);
    if (entity === undefined) {
      unknown(name);
      return `&${name};`;
    }
    if (entity.value === undefined) {
      scanner.fail(`an attribute value cannot refer to the external entity &${name};`, start);
    }
    return this.expand(`&${name};`, entity.value, scanner, (inner) =>
      this.attributeValue(inner, '\0', unknown),
    );
  }
}

function readExternal(name: string, input: string | Uint8Array, from: Scanner): Replacement {
  let decoded: DecodedText;
  try {
    decoded =
      typeof input === 'string' ? { text: input } : new ByteDecoder(undefined).decode(input, true);
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    decoded = { text: '', fault: error.reason };
  }
  const text = new TextFilter().filter(decoded.text, true);
  const illegal = findIllegalCharacter(text);
  const fault = illegal < 0 ? decoded.fault : illegalCharacter(text, illegal);
  const scanner = from.enter(describeValue(name), text);
  if (fault !== undefined) scanner.fail(fault);
  const version = readDeclaration(scanner, 'entity')?.version;
  if (version === '1.1') scanner.fail('an XML 1.0 document cannot use an XML 1.1 entity');
  return { text: text.slice(scanner.index), base: name };
}
