import { detach, isName, isNcName } from '../characters.js';
import type { NamespaceDeclaration } from '../events.js';
import { NamespaceScope } from '../namespaces.js';
import type { Scanner } from './scanner.js';

/** Longer names are not interned, and are compared as strings. */
const LONGEST_KEPT = 256;
/** The table starts afresh after about this many bytes, so documents cannot grow it without end. */
const MOST_BYTES = 4_000_000;
const BYTES_PER_ENTRY = 200;

/** V8's one copy of a string: it holds no chunk, and `===` compares it by address. */
export function intern(text: string): string {
  keep(text.length);
  return text.length > LONGEST_KEPT ? detach(text) : Object.keys({ [text]: 0 })[0]!;
}

/** A name that was checked and split once, with guesses that spare most look-ups. */
export class Name {
  readonly text: string;
  readonly prefix: string;
  readonly localName: string;
  /** Whether Namespaces in XML allows it. */
  readonly isQName: boolean;
  readonly declaresNamespace: boolean;
  /** The scope in which `prefix` was last resolved, and the result. */
  scope: NamespaceScope | undefined = undefined;
  namespace: string = '';
  /** For `xmlns` and `xmlns:prefix`, the last value. */
  declared: string = '';
  /** What followed this name last time. Documents repeat themselves. */
  firstChild: Name | undefined = undefined;
  nextSibling: Name | undefined = undefined;
  firstAttribute: Name | undefined = undefined;
  nextAttribute: Name | undefined = undefined;

  /** The characters, four to a word, the last word padded with zeros. Empty unless all are ASCII. */
  readonly #words: number[] = [];
  readonly #lastMask: number;
  #opened:
    | {
        outer: NamespaceScope;
        declarations: readonly NamespaceDeclaration[];
        scope: NamespaceScope;
      }
    | undefined;

  constructor(text: string) {
    const colon = text.indexOf(':');
    this.text = intern(text);
    this.prefix = colon < 0 ? '' : intern(text.slice(0, colon));
    this.localName = colon < 0 ? this.text : intern(text.slice(colon + 1));
    this.isQName = colon < 0 || (colon > 0 && isNcName(this.localName));
    this.declaresNamespace = text === 'xmlns' || this.prefix === 'xmlns';
    this.#lastMask = (-1 >>> (8 * (-text.length & 3))) | 0;
    if (text.length > LONGEST_KEPT || /[^ -~]/.test(text)) return;
    for (let i = 0; i < text.length; i++) {
      this.#words[i >>> 2] = (this.#words[i >>> 2] ?? 0) | (text.charCodeAt(i) << (8 * (i & 3)));
    }
  }

  /** Whether the name is written at `index`. The NUL that ends the text stops the loop. */
  isAt(scanner: Scanner, index: number): boolean {
    const words = this.#words;
    const last = words.length - 1;
    if (last < 0) return scanner.text.startsWith(this.text, index);
    const { view } = scanner.units;
    for (let i = 0; i < last; i++)
      if (view.getInt32(index + 4 * i, true) !== words[i]) return false;
    return (view.getInt32(index + 4 * last, true) & this.#lastMask) === words[last];
  }

  /** The scope that this element opens: the one it opened last time, if that is the same. */
  scopeWith(declarations: readonly NamespaceDeclaration[], outer: NamespaceScope): NamespaceScope {
    const last = this.#opened;
    const same =
      last?.outer === outer &&
      last.declarations.length === declarations.length &&
      last.declarations.every(
        ({ prefix, namespace }, i) =>
          prefix === declarations[i]!.prefix && namespace === declarations[i]!.namespace,
      );
    if (same) return last.scope;
    const scope = new NamespaceScope(declarations, outer);
    if (declarations.length > 16) keep(declarations.length * BYTES_PER_ENTRY);
    this.#opened = { outer, declarations, scope };
    return scope;
  }
}

// Shared by all parsers, so that a small message does not pay for its names again.
const names = /* @__PURE__ */ new Map<string, Name>();
let bytesKept = 0;
/** The last name with each hash, which is found without cutting a string out of the text. */
const recent = /* @__PURE__ */ new Array<Name | undefined>(4096);

/** The record for `text`, or `undefined` if it is not a name. */
export function lookUpName(text: string): Name | undefined {
  let name = names.get(text);
  if (name !== undefined || !isName(text)) return name;

  name = new Name(text);
  names.set(name.text, name);

  return name;
}

function keep(bytes: number): void {
  bytesKept += bytes + BYTES_PER_ENTRY;
  if (bytesKept < MOST_BYTES) return;
  for (const name of names.values()) {
    name.firstChild = name.nextSibling = name.firstAttribute = name.nextAttribute = undefined;
  }
  names.clear();
  recent.fill(undefined);
  bytesKept = 0;
}

/** Whether a character is white space, `/`, `=`, `>` or the end, which follow a name in a tag. */
const endsName = (code: number): boolean =>
  code <= 0x3e && (code === 0x3e || code <= 0x20 || code === 0x3d || code === 0x2f);

/** Reads the name of an element or attribute at the cursor, trying `guess` first. */
export function readName(scanner: Scanner, guess: Name | undefined, isElement: boolean): Name {
  const { index } = scanner;
  if (guess?.isAt(scanner, index)) {
    const end = index + guess.text.length;
    if (endsName(scanner.units.bytes[end]!) && end < scanner.end) {
      scanner.index = end;
      return guess;
    }
  }
  return readUnguessedName(scanner, isElement);
}

function readUnguessedName(scanner: Scanner, isElement: boolean): Name {
  const { index } = scanner;
  const { bytes } = scanner.units;
  let end = index;
  let hash = 0;
  while (!endsName(bytes[end]!)) hash = (Math.imul(hash, 31) + bytes[end++]!) | 0;
  hash = Math.imul(hash, 0x9e3779b1) >>> 20;
  const known = recent[hash];
  if (known?.text.length === end - index && end < scanner.end && known.isAt(scanner, index)) {
    scanner.index = end;
    return known;
  }
  const what = isElement ? 'an element name' : 'an attribute name, ">" or "/>"';
  const name = lookUpName(scanner.nameToken(what, isElement ? 'write a literal < as &lt;' : ''));
  if (name !== undefined) return (recent[hash] = name);
  scanner.index = index;
  return scanner.expected(what, 'a name cannot start with it');
}
