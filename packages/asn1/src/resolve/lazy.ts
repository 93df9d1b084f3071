import { Fault } from '../diagnostics.js';
import type { Token } from '../syntax/lexer.js';
import type { Scope } from './meaning.js';

/** Works out its result the first time that it is called. A fault is remembered too. */
export type Lazy<T> = () => T;

const MAX_DEPTH = 200;

export function lazy<T>({ compilation }: Scope, at: Token, compute: () => T): Lazy<T> {
  let state: 'new' | 'busy' | 'done' | Fault = 'new';
  let result: T;
  const force = (): T => {
    if (state === 'done') return result;
    if (state === 'busy') throw new Fault(at, `${at.text} is defined in terms of itself`);
    if (state !== 'new') throw state;
    if (compilation.depth >= MAX_DEPTH) {
      throw new Fault(at, `${at.text} is more than ${MAX_DEPTH} references away from its use`);
    }
    state = 'busy';
    compilation.depth++;
    try {
      result = compute();
      state = 'done';
      return result;
    } catch (error) {
      state = error instanceof Fault ? error : 'new';
      throw error;
    } finally {
      compilation.depth--;
    }
  };
  compilation.pending.push(force);
  return force;
}
