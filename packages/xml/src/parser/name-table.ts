import { detach, isName, isNcName } from '../characters.js';
import type { NamespaceScope } from '../namespaces.js';

/** Names longer than this are neither interned nor kept. */
const LONGEST_KEPT = 256;
const MOST_KEPT = 8192;

/** V8's one copy of a string: it holds no chunk, and `===` compares it by address. */
export const intern = (text: string): string =>
  text.length > LONGEST_KEPT ? detach(text) : Object.keys({ [text]: 0 })[0]!;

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
  /** What followed this name last time. Documents repeat themselves. */
  firstChild: Name | undefined = undefined;
  nextSibling: Name | undefined = undefined;
  firstAttribute: Name | undefined = undefined;
  nextAttribute: Name | undefined = undefined;

  constructor(text: string) {
    const colon = text.indexOf(':');
    this.text = intern(text);
    this.prefix = colon < 0 ? '' : intern(text.slice(0, colon));
    this.localName = colon < 0 ? this.text : intern(text.slice(colon + 1));
    this.isQName = colon < 0 || (colon > 0 && isNcName(this.localName));
    this.declaresNamespace = text === 'xmlns' || this.prefix === 'xmlns';
  }
}

// Shared by all parsers, so that a small message does not pay for its names again.
const names = /* @__PURE__ */ new Map<string, Name>();
let charactersKept = 0;

/** The record for `text`, or `undefined` if it is not a name. */
export function lookUpName(text: string): Name | undefined {
  let name = names.get(text);
  if (name !== undefined || !isName(text)) return name;
  if (names.size >= MOST_KEPT || charactersKept > MOST_KEPT * LONGEST_KEPT) forgetNames();
  name = new Name(text);
  names.set(name.text, name);
  charactersKept += text.length;
  return name;
}

function forgetNames(): void {
  for (const name of names.values()) {
    name.firstChild = name.nextSibling = name.firstAttribute = name.nextAttribute = undefined;
  }
  names.clear();
  charactersKept = 0;
}
