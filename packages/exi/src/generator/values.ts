// Code for simple values. `r` is the reader, `w` the writer and `t` the value table.
import { join, js, literal, type Code, type Fragment, type Program } from '@x/codegen';
import { widthOf } from '../runtime/channel/character-set.js';
import { integerLayout } from '../runtime/grammar/datatype.js';
import type { SavedGrammars } from '../runtime/grammar/saved.js';
import type { Form, TypedModel } from '../runtime/typed/model.js';

export const RUNTIME = '@x/exi/runtime';

/** What the parts of the generator share. */
export interface Plan {
  readonly program: Program;
  readonly saved: SavedGrammars;
  readonly model: TypedModel;
  /** The constant that holds the `TypedSchema`. */
  readonly schema: Code;
  /** A call that leaves the document to the event path. */
  readonly giveUp: Code;
}

interface Fixed {
  readonly width: number;
  /** Expressions from the bits to the value, and from a variable to its bits. */
  readonly decode: (bits: Code) => Code;
  readonly encode: (value: Code) => Code;
}

const fixedCode = (fixed: Fixed): ValueCode => ({
  fixed,
  read: fixed.decode(js`r.packed(${fixed.width})`),
  write: (value) => js`w.packed(${fixed.encode(value)}, ${fixed.width});`,
});

/** Up to here, comparing strings in turn is faster than a `Map`. */
const FEW_VALUES = 32;

function indexCode(
  { program, giveUp }: Plan,
  enumeration: readonly string[],
  values: Code,
  value: Code,
): Code {
  if (enumeration.length > FEW_VALUES) {
    const map = js`/* @__PURE__ */ new Map(${values}.map((value, i) => [value, i]).reverse())`;
    return js`(${program.constant('indexes', map)}.get(${value}) ?? ${giveUp})`;
  }
  const indexOf = program.function(
    JSON.stringify(enumeration),
    'indexOf',
    (name) => js`function ${name}(v) {
    switch (v) {
      ${enumeration.map((each, i) => js`case ${each}: return ${i};`)}
    }
    ${giveUp};
  }`,
  );
  return js`${indexOf}(${value})`;
}

export interface ValueCode {
  /** For a value of a fixed width, which can share one read or write with the codes around it. */
  readonly fixed?: Fixed;
  /** For an integer of any size: 1 if it has a sign, else 0. */
  readonly signs?: number;
  /** An expression. */
  readonly read: Code;
  /** Statements that check and write the variable `value`. */
  readonly write: (value: Code) => Code;
}

/** `name` is the number of the element or attribute, which picks the local value partition. */
export function valueCode(plan: Plan, type: number, form: Form, name: Fragment): ValueCode {
  const { program, giveUp, schema } = plan;
  const { representation, enumeration } = plan.saved.types[type]!;
  const { kind } = representation!;
  if (enumeration) {
    if (form === 'string' && kind === 'string') {
      const values = program.constant('values', js`[${join(enumeration)}]`);
      return fixedCode({
        width: widthOf(enumeration.length),
        decode: (bits) => js`(${values}[${bits}] ?? ${giveUp})`,
        encode: (value) => indexCode(plan, enumeration, values, value),
      });
    }
  } else if (representation?.kind === 'string' && form === 'string') {
    const { characters } = representation;
    const set =
      characters === undefined
        ? js``
        : js`, ${program.constant('characters', js`/* @__PURE__ */ new ${program.import(RUNTIME, 'CharacterSet')}(${characters})`)}`;
    return {
      read: js`t.read(r, ${name}${set})`,
      write: (value) =>
        js`t.write(w, ${name}, typeof ${value} === "string" ? ${value} : ${giveUp}${set});`,
    };
  } else if (representation?.kind === 'integer' && form === 'integer') {
    const { unsigned, range } = integerLayout(representation);
    if (!range) {
      return unsigned
        ? { signs: 0, read: js`r.readUnsigned()`, write: (value) => js`w.writeUnsigned(${value});` }
        : { signs: 1, read: js`r.readInteger()`, write: (value) => js`w.writeInteger(${value});` };
    }
    const { min, size, width } = range;
    if (typeof min === 'number' && Math.abs(min) < 2 ** 30) {
      return fixedCode({
        width,
        decode: (bits) => (min === 0 ? bits : js`${bits} + ${min}`),
        encode: (v) =>
          js`(Number.isInteger(${v}) && ${v} >= ${min} && ${v} < ${min + size} ? ${v} - ${min} : ${giveUp})`,
      });
    }
  } else if (
    representation?.kind === 'boolean' &&
    !representation.patterned &&
    form === 'boolean'
  ) {
    return fixedCode({
      width: 1,
      decode: (bits) => js`${bits} === 1`,
      encode: (value) => js`(${value} === true ? 1 : ${value} === false ? 0 : ${giveUp})`,
    });
  } else if (form === 'hex' || form === 'base64') {
    return { read: js`r.readBinary()`, write: (value) => js`w.writeBinary(${value});` };
  }
  const shape = typeof form === 'string' ? form : program.constant('form', literal(form));
  return {
    read: js`${schema}.read(r, t, ${name}, ${type}, ${shape})`,
    write: (value) => js`${schema}.write(w, t, ${name}, ${type}, ${shape}, ${value});`,
  };
}
