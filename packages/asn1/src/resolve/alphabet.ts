import { stringFacts } from '../builtins.js';
import { Fault } from '../diagnostics.js';
import type { Ranges, StringName } from '../model.js';
import { charactersOf, complement, intersect, union } from '../ranges.js';
import type { ConstraintSyntax, Elements, RangeEnd } from '../syntax/ast.js';
import { checkParts } from './checks.js';
import type { Scope, TypeNode } from './meaning.js';
import { resolveType } from './types.js';
import { resolveValue } from './values.js';

interface Alphabet {
  ranges: Ranges;
  /** The same with every EXCEPT ignored, as PER sees it (X.691 10.3.21). */
  visible: Ranges;
  extensible: boolean;
}

function charactersIn({ body, subtype }: TypeNode): Ranges {
  return checkParts(subtype?.().root).reduce(
    (all, check) => {
      if (check.kind === 'alphabet') return intersect(all, check.ranges);
      const values = check.kind === 'any' ? check.checks : [check];
      const texts = values.flatMap((c) => (c.kind === 'value' ? [c.value as string] : []));
      return texts.length === values.length ? intersect(all, charactersOf(texts.join(''))) : all;
    },
    stringFacts[(body as { name: StringName }).name].alphabet,
  );
}

/** The characters that FROM permits (X.680 51.7). */
export function evaluateAlphabet(
  scope: Scope,
  type: TypeNode,
  constraint: ConstraintSyntax,
): Alphabet {
  const all = stringFacts[(type.body as { name: StringName }).name].alphabet;
  let extensible = false;
  const end = ({ value, open }: RangeEnd, step: number): number => {
    if (!value) return -step * Infinity;
    const [character, ...more] = resolveValue(scope, type, value) as string;
    if (character === undefined || more.length > 0)
      throw new Fault(value.at, 'expected one character');
    return character.codePointAt(0)! + (open ? step : 0);
  };
  const evaluate = (elements: Elements | undefined, exact: boolean): Ranges => {
    switch (elements?.kind) {
      case 'sets':
        extensible ||= elements.extensible;
        return evaluate(elements.root, exact);
      case 'from':
        return evaluate(
          elements.constraint.kind === 'sets' ? elements.constraint : undefined,
          exact,
        );
      case 'union':
        return union(elements.operands.flatMap((operand) => evaluate(operand, exact)));
      case 'intersection':
        return elements.operands.map((operand) => evaluate(operand, exact)).reduce(intersect);
      case 'except': {
        const from = evaluate(elements.from, exact);
        return exact ? intersect(from, complement(evaluate(elements.excluded, exact))) : from;
      }
      case 'value':
        return charactersOf(resolveValue(scope, type, elements.value) as string);
      case 'range':
        return union([[end(elements.min, 1), end(elements.max, -1)]]);
      case 'type': {
        const contained = resolveType(scope, elements.type);
        if (contained.body.kind !== 'string')
          throw new Fault(elements.at, 'expected a character string type');
        return charactersIn(contained);
      }
      default:
        return all;
    }
  };
  const sets = constraint.kind === 'sets' ? constraint : undefined;
  const ranges = intersect(all, evaluate(sets, true));
  if (ranges.length === 0)
    throw new Fault(constraint.at, 'this alphabet has no character of the type');
  return { ranges, visible: intersect(all, evaluate(sets, false)), extensible };
}
