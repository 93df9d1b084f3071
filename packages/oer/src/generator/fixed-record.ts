// A SEQUENCE of nothing but fields of one size has them at constant offsets. Reading it where it is
// used takes one bounds check, and no call or path; a fault falls back to the type's own function.
import { inRanges, type Generator, type Type } from '@x/asn1/generator';
import { join, js, key, type Code } from '@x/codegen';
import { numberAt, shortItems } from './decode-simple.js';
import { integerLayout } from './plan.js';

/** Bounds the code that each use repeats. */
const MAX_FIELDS = 12;
const MAX_LEVELS = 3;

class Layout {
  size = 0;
  /** One for each field, which reads it into its local and says whether it is valid. */
  readonly tests: Code[] = [];
  readonly locals: Code[] = [];
  readonly #g: Generator;

  constructor(g: Generator) {
    this.#g = g;
  }

  /** Adds the fields of a type. Gives its value, or `undefined` when it has no fixed layout. */
  add(type: Type, levels: number): Code | undefined {
    const { check } = type;
    if (type.kind === 'integer' && (!check || check.kind === 'range')) {
      const { size = 8, signed } = integerLayout(type);
      if (size === 8) return undefined;
      const isValid = (local: Code): Code => (check ? inRanges(local, check.ranges) : js`true`);
      return this.#field(numberAt(js`p + ${this.size}`, size, signed), size, isValid);
    }
    if (check) return undefined;
    const octet = numberAt(js`p + ${this.size}`, 1);
    if (type.kind === 'boolean')
      return js`${this.#field(octet, 1, (x) => js`(${x} === 0 || ${x} === 255)`)} !== 0`;
    if (type.kind === 'enumerated')
      return this.#field(
        js`${shortItems(this.#g, type)}[${octet}]`,
        1,
        (x) => js`${x} !== undefined`,
      );
    if (type.kind !== 'sequence' || type.insertionPoint !== undefined || levels === 0)
      return undefined;
    const members: Code[] = [];
    for (const { name, use, optional } of type.components) {
      const value = !optional && this.add(this.#g.type(use), levels - 1);
      if (!value) return undefined;
      members.push(js`${key(name)}: ${value}`);
    }
    return js`{ ${join(members)} }`;
  }

  #field(read: Code, size: number, isValid: (local: Code) => Code): Code {
    const local = js`f${this.locals.length}`;
    this.locals.push(local);
    this.tests.push(js`(${local} = ${read}, ${isValid(local)})`);
    this.size += size;
    return local;
  }
}

/** Reads a SEQUENCE inline if its layout is fixed, and otherwise only by the statements `slowly`. */
export function readFixedRecord(g: Generator, type: Type, into: Code, slowly: Code): Code {
  const layout = new Layout(g);
  const value = type.kind === 'sequence' && layout.add(type, MAX_LEVELS);
  const { size, tests, locals } = layout;
  if (!value || size === 0 || locals.length > MAX_FIELDS) return slowly;
  const fits = js`(p = r.pos) + ${size} <= r.end && d + ${MAX_LEVELS} < r.limits.maxDepth`;
  return js`{
    let ${join(locals)};
    if (${join([fits, ...tests], js` && `)}) {
      r.pos = p + ${size};
      ${into} = ${value};
    } else {
      ${slowly}
    }
  }`;
}
