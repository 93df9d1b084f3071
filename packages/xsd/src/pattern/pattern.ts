import { after, begin, canEnd, movesOf, StateCache } from '../automaton/derivative.js';
import type { Move } from '../automaton/derivative.js';
import { ExpressionBuilder, type Expression } from '../automaton/expression.js';
import { union, type CharacterClass } from './character-class.js';
import { parsePattern } from './parse.js';

interface State {
  readonly moves: readonly Move<CharacterClass>[];
  readonly accepts: boolean;
  readonly shared: boolean;
  readonly ascii: (State | undefined)[];
  other: Map<number, State> | undefined;
}

/** What one pattern keeps between matches, at most: about 5 MB. */
const CACHED_ALTERNATIVES = 4000;
const CACHED_NON_ASCII = 20_000;

function parseAll(patterns: readonly string[]): Expression<CharacterClass> {
  const build = new ExpressionBuilder<CharacterClass>();
  return build.choice(patterns.map((pattern) => parsePattern(pattern, build)));
}

/** A test of whether a whole text matches any of `patterns`, in time linear in its length. */
export function compilePatterns(patterns: readonly string[]): (text: string) => boolean {
  const states = new StateCache<CharacterClass, State>(CACHED_ALTERNATIVES, (rests, shared) => ({
    moves: movesOf(rests),
    accepts: rests.some(canEnd),
    shared,
    ascii: shared ? new Array<State | undefined>(128).fill(undefined) : [],
    other: undefined,
  }));
  const start = states.get([begin(parseAll(patterns))]);
  const stuck: State = { moves: [], accepts: false, shared: true, ascii: [], other: undefined };
  let room = CACHED_NON_ASCII;

  function step(state: State, code: number): State {
    const known = state.other?.get(code);
    if (known) return known;
    const moves = state.moves.filter((move) => move.leaf.has(code));
    const next = moves.length === 0 ? stuck : states.get(after(moves));
    if (state.shared && next.shared) {
      if (code < 128) state.ascii[code] = next;
      else if (room-- > 0) (state.other ??= new Map()).set(code, next);
    }
    return next;
  }

  return (text) => {
    let state = start;
    for (let i = 0; i < text.length && state !== stuck; i++) {
      let code = text.charCodeAt(i);
      if (code < 128) state = state.ascii[code] ?? step(state, code);
      else {
        code = text.codePointAt(i)!;
        if (code > 0xffff) i++;
        state = step(state, code);
      }
    }
    return state.accepts;
  };
}

function classesOf(node: Expression<CharacterClass>): CharacterClass[] {
  if (node.kind === 'leaf') return [node.leaf];
  return node.kind === 'repeat' ? classesOf(node.item) : node.items.flatMap(classesOf);
}

/**
 * The code points that any atom of `patterns` matches, in ascending order, or `undefined` when
 * there are more than `limit`. EXI's restricted character sets are these, with a limit of 255.
 */
export function patternCharacters(
  patterns: readonly string[],
  limit: number,
): number[] | undefined {
  const { has, last } = union(classesOf(parseAll(patterns)));
  const codes: number[] = [];
  for (let code = 0; code <= last; code++) {
    if (has(code) && codes.push(code) > limit) return undefined;
  }
  return codes;
}
