import { js } from '@x/codegen';
import type { BinaryRules, Generator, Operation } from './generator.js';
import type { PositionalDecoders } from './positional-decoders.js';
import type { PositionalEncoders } from './positional-encoders.js';

/** The functions of a codec. The runtime's entries are told which `variant` of the rules it is. */
export function binaryOperations(
  variant: boolean,
  Decoders: new (g: Generator, tracing: boolean) => PositionalDecoders,
  Encoders: new (g: Generator) => PositionalEncoders,
): Pick<BinaryRules, 'decode' | 'encode' | 'trace'> {
  const entry =
    (role: string, root: Operation): Operation =>
    (g, use) =>
      g.entry(role, use, js`input, options`, () => {
        return js`return ${g.call(`${role}Message`, root(g, use), variant, js`input`, js`options`)};`;
      });
  return {
    decode: entry('decode', (g, use) => new Decoders(g, false).function(use)),
    trace: entry('trace', (g, use) => new Decoders(g, true).function(use)),
    encode: entry('encode', (g, use) => new Encoders(g).function(use)),
  };
}
