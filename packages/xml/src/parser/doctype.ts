import type { Doctype, ExternalId } from '../events.js';
import type { Entities } from './entities.js';
import {
  normaliseTokens,
  readAttributeType,
  readExternalId,
  skipContentModel,
} from './markup-declarations.js';
import { lookUpName, type Name } from './name-table.js';
import type { Scanner } from './scanner.js';

/** What a DTD says about one element's attributes. */
export interface AttributeList {
  /** Each declared attribute, and whether its values are tokens. */
  readonly tokenised: Map<string, boolean>;
  readonly defaults: { name: Name; value: string }[];
}

/** Where declarations are being read from. */
interface Origin {
  /** Outside the document, where parameter entities may appear within declarations. */
  readonly external: boolean;
  readonly base: string | undefined;
}

/** One character, and those after it that cannot end a declaration or start a literal. */
const PLAIN_RUN = /[^][^%"'>[\0]*/y;

const NO_ID: ExternalId = { publicId: undefined, systemId: undefined };

/** Reads a DOCTYPE as a non-validating parser must (section 5.1). */
export class DoctypeReader {
  readonly attributeLists: Map<string, AttributeList> = new Map();
  readonly #entities: Entities;
  readonly #notations = new Map<string, ExternalId>();
  readonly #instructions: { target: string; data: string }[] = [];
  /** After an unread parameter entity, which could have overridden them, declarations are void. */
  #ignoring = false;
  #openSections = 0;

  constructor(entities: Entities) {
    this.#entities = entities;
    entities.reset();
  }

  /** Reads on from after `<!DOCTYPE`. */
  read(scanner: Scanner): Doctype {
    scanner.requireSpace('after <!DOCTYPE');
    const name = scanner.name('the name of the root element');
    const named = scanner.skipSpace() && !'[>'.includes(scanner.peek());
    const id = named ? readExternalId(scanner) : NO_ID;
    this.#entities.mayBeUndeclared = named;
    scanner.skipSpace();
    let internalSubset: string | undefined;
    if (scanner.skip('[')) {
      const start = scanner.index;
      this.#declarations(scanner, { external: false, base: undefined });
      internalSubset = scanner.text.slice(start, scanner.index);
      if (!scanner.skip(']')) scanner.expected('a markup declaration or "]"');
      scanner.skipSpace();
    }
    scanner.require('>', 'to close the DOCTYPE');
    const subset = this.#entities.load(id, undefined, scanner);
    if (subset) {
      const inner = scanner.enter(`the DTD ${subset.base ?? ''}`, subset.text);
      this.#wholeDeclarations(inner, { external: true, base: subset.base });
    }
    return {
      name,
      ...id,
      internalSubset,
      entities: this.#entities.general!,
      notations: this.#notations,
      processingInstructions: this.#instructions,
    };
  }

  /** Reads all of an entity that must hold complete declarations: WFC PE Between Declarations. */
  #wholeDeclarations(scanner: Scanner, origin: Origin): void {
    const outer = this.#openSections;
    this.#openSections = 0;
    this.#declarations(scanner, origin);
    if (scanner.index < scanner.end) scanner.expected('a markup declaration');
    if (this.#openSections > 0) scanner.expected('"]]>" to close the conditional section');
    this.#openSections = outer;
  }

  #declarations(scanner: Scanner, origin: Origin): void {
    for (;;) {
      scanner.skipSpace();
      if (scanner.skip('<!--')) scanner.comment();
      else if (scanner.skip('<?')) this.#instructions.push(scanner.processingInstruction());
      else if (scanner.sees('%')) {
        this.#parameterEntity(scanner, origin, (inner, from) => {
          this.#wholeDeclarations(inner, from);
        });
      } else if (this.#openSections > 0 && scanner.skip(']]>')) this.#openSections--;
      else if (scanner.entity !== undefined && scanner.skip('<![')) this.#section(scanner, origin);
      else if (!scanner.sees('<!')) return;
      else if (origin.external) this.#externalDeclaration(scanner, origin);
      else this.#declaration(scanner, origin);
    }
  }

  /** Has `read` scan the parameter entity at the cursor. Gives `undefined` if it is not at hand. */
  #parameterEntity<T>(
    scanner: Scanner,
    origin: Origin,
    read: (scanner: Scanner, origin: Origin) => T,
  ): T | undefined {
    const entities = this.#entities;
    const start = scanner.index;
    const name = scanner.entityReference();
    const entity = entities.parameter!.get(name);
    if (entity === undefined && entities.standalone && scanner.entity === undefined) {
      scanner.fail(`the entity %${name}; is not declared`, start);
    }
    entities.mayBeUndeclared = true;
    const replacement = entity && entities.replacement(entity, scanner);
    if (replacement === undefined) {
      this.#ignoring = !entities.standalone;
      return undefined;
    }
    const from = entity?.value === undefined ? { external: true, base: replacement.base } : origin;
    return entities.expand(`%${name};`, replacement.text, scanner, (inner) => read(inner, from));
  }

  /** The text up to and with `stop`, with parameter entities outside literals replaced (4.4.8). */
  #flatten(scanner: Scanner, origin: Origin, stop: string): string {
    let text = '';
    let piece = '';
    while (scanner.index < scanner.end && !piece.trimEnd().endsWith(stop)) {
      const start = scanner.index;
      const next = scanner.peek();
      if (next === '%' && !/\s/.test(scanner.text[start + 1]!)) {
        const inner = this.#parameterEntity(scanner, origin, (entity, from) =>
          this.#flatten(entity, from, '\0'),
        );
        text += piece = ` ${inner ?? ''} `;
        continue;
      }
      if (next === '"' || next === "'") scanner.quoted('the literal');
      else if (next === stop) scanner.index++;
      else {
        PLAIN_RUN.lastIndex = start;
        scanner.index += PLAIN_RUN.exec(scanner.text)![0].length;
      }
      text += piece = scanner.text.slice(start, scanner.index);
    }
    return text;
  }

  #externalDeclaration(scanner: Scanner, origin: Origin): void {
    const flat = scanner.enter(scanner.entity!, this.#flatten(scanner, origin, '>'));
    // An unread entity may have left a hole in it.
    if (this.#ignoring) return;
    this.#declaration(flat, origin);
    this.#declarations(flat, origin);
    if (flat.index < flat.end) flat.expected('a markup declaration');
  }

  /** Reads on from after `<![` (3.4). */
  #section(scanner: Scanner, origin: Origin): void {
    const keyword = /^\s*(INCLUDE|IGNORE)?\s*\[\s*$/.exec(this.#flatten(scanner, origin, '['));
    if (!keyword || (keyword[1] === undefined && !this.#ignoring)) {
      scanner.fail('a conditional section must start with INCLUDE or IGNORE, and "["');
    }
    if (keyword[1] === 'INCLUDE') {
      this.#openSections++;
      return;
    }
    for (let depth = 1; depth > 0; depth--) {
      depth += scanner.until(']]>', 'the conditional section').split('<![').length - 1;
    }
  }

  #declaration(scanner: Scanner, origin: Origin): void {
    const kind = ['ELEMENT', 'ATTLIST', 'ENTITY', 'NOTATION'].find((word) =>
      scanner.skip(`<!${word}`),
    );
    if (kind === undefined) scanner.fail('expected ELEMENT, ATTLIST, ENTITY or NOTATION after <!');
    scanner.requireSpace(`after <!${kind}`);
    if (kind === 'ENTITY') this.#entity(scanner, origin);
    else if (kind === 'ATTLIST') this.#attributeList(scanner);
    else if (kind === 'ELEMENT') {
      scanner.name('an element name');
      scanner.requireSpace('after the element name');
      skipContentModel(scanner);
    } else {
      const name = scanner.colonFreeName('a notation name');
      scanner.requireSpace('after the notation name');
      const id = readExternalId(scanner, true);
      if (!this.#notations.has(name)) this.#notations.set(name, id);
    }
    scanner.skipSpace();
    scanner.require('>', `to close the ${kind} declaration`);
  }

  #attributeList(scanner: Scanner): void {
    const element = scanner.name('an element name');
    const list: AttributeList = this.attributeLists.get(element) ?? {
      tokenised: new Map(),
      defaults: [],
    };
    this.attributeLists.set(element, list);
    while (scanner.skipSpace() && scanner.peek() !== '>') {
      const name = scanner.name('an attribute name');
      scanner.requireSpace('after the attribute name');
      const tokenised = readAttributeType(scanner);
      scanner.requireSpace('after the attribute type');
      const value = this.#defaultValue(scanner);
      if (this.#ignoring || list.tokenised.has(name)) continue;
      list.tokenised.set(name, tokenised);
      if (value === undefined) continue;
      list.defaults.push({
        name: lookUpName(name)!,
        value: tokenised ? normaliseTokens(value) : value,
      });
    }
  }

  #defaultValue(scanner: Scanner): string | undefined {
    if (scanner.skip('#REQUIRED') || scanner.skip('#IMPLIED')) return undefined;
    if (scanner.skip('#FIXED')) scanner.requireSpace('after #FIXED');
    const quote = scanner.peek();
    if (quote !== '"' && quote !== "'") {
      scanner.expected('#REQUIRED, #IMPLIED, #FIXED or a default value in quotes');
    }
    scanner.index++;
    const value = this.#entities.attributeValue(scanner, quote, () => undefined);
    scanner.index++;
    return value;
  }

  #entity(scanner: Scanner, origin: Origin): void {
    const isParameter = scanner.skip('%');
    if (isParameter) scanner.requireSpace('after "%"');
    const name = scanner.colonFreeName('an entity name');
    scanner.requireSpace('after the entity name');
    let id = NO_ID;
    let value: string | undefined;
    let notation: string | undefined;
    const quote = scanner.peek();
    if (quote === '"' || quote === "'") {
      scanner.index++;
      value = this.#entityValue(scanner, origin, quote);
      scanner.index++;
    } else {
      id = readExternalId(scanner);
      if (!isParameter && scanner.skipSpace() && scanner.skip('NDATA')) {
        scanner.requireSpace('after NDATA');
        notation = scanner.colonFreeName('a notation name');
      }
    }
    const table = isParameter ? this.#entities.parameter! : this.#entities.general!;
    if (this.#ignoring || table.has(name)) return;
    const indirect = scanner.entity !== undefined;
    table.set(name, { name, ...id, value, notation, base: origin.base, indirect });
  }

  /** Builds replacement text from the cursor to `quote`, and stops there (4.5). */
  #entityValue(scanner: Scanner, origin: Origin, quote: string): string {
    const { text } = scanner;
    let value = '';
    for (;;) {
      let i = scanner.index;
      let next = text[i]!;
      while (next !== quote && next !== '&' && next !== '%' && next !== '\0') next = text[++i]!;
      value += text.slice(scanner.index, i);
      scanner.index = i;
      if (next === quote) return value;
      if (next === '\0') scanner.expected(`the closing ${quote} of the entity value`);
      if (scanner.sees('&#')) value += scanner.characterReference();
      else if (next === '&') value += `&${scanner.entityReference()};`;
      else if (origin.external) {
        const read = (inner: Scanner, from: Origin): string => this.#entityValue(inner, from, '\0');
        value += this.#parameterEntity(scanner, origin, read) ?? '';
      } else scanner.fail('in the internal subset, an entity value cannot hold "%": write &#37;');
    }
  }
}
