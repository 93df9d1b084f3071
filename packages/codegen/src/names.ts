import { Code } from './code.js';

const RESERVED: ReadonlySet<string> = /* @__PURE__ */ new Set(
  /* @__PURE__ */ `arguments await break case catch class const continue debugger default delete do else enum
  eval export extends false finally for function if implements import in instanceof interface let
  new null package private protected public return static super switch this throw true try typeof
  var void while with yield undefined any unknown never number string boolean bigint symbol object
  NaN Infinity globalThis Object Array String Number BigInt Math JSON Map Set Uint8Array Uint16Array
  Int32Array DataView Error __proto__`.split(/\s+/),
);

/** Gives out identifiers that are valid, distinct and as near as possible to what was asked for. */
export class Names {
  readonly #taken: Set<string>;
  readonly #nextSuffix = new Map<string, number>();

  /** `taken` lists names in use besides the keywords and the common globals. */
  constructor(taken: Iterable<string> = []) {
    this.#taken = new Set(taken);
  }

  /** A new identifier like `hint`, which may be any text. */
  take(hint: string): Code {
    const base = hint.replace(/[^\p{ID_Continue}$]/gu, '_').replace(/^(?![\p{ID_Start}_$])/u, '_');
    let name = base;
    let suffix = this.#nextSuffix.get(base) ?? 2;
    while (this.#taken.has(name) || RESERVED.has(name)) name = `${base}_${suffix++}`;
    this.#nextSuffix.set(base, suffix);
    this.#taken.add(name);
    return new Code(name);
  }
}
