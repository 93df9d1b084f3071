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

export interface ValueCode {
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
      const width = widthOf(enumeration.length);
      const indexes = program.constant(
        'indexes',
        js`/* @__PURE__ */ new Map(${values}.map((value, i) => [value, i]).reverse())`,
      );
      return {
        read: js`${values}[r.packed(${width})] ?? ${giveUp}`,
        write: (value) => js`w.packed(${indexes}.get(${value}) ?? ${giveUp}, ${width});`,
      };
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
        ? { read: js`r.readUnsigned()`, write: (value) => js`w.writeUnsigned(${value});` }
        : { read: js`r.readInteger()`, write: (value) => js`w.writeInteger(${value});` };
    }
    const { min, size, width } = range;
    if (typeof min === 'number' && Math.abs(min) < 2 ** 30) {
      return {
        read: js`r.packed(${width})${min === 0 ? undefined : js` + ${min}`}`,
        write: (
          value,
        ) => js`if (!Number.isInteger(${value}) || ${value} < ${min} || ${value} >= ${min + size}) ${giveUp};
          w.packed(${value} - ${min}, ${width});`,
      };
    }
  } else if (
    representation?.kind === 'boolean' &&
    !representation.patterned &&
    form === 'boolean'
  ) {
    return { read: js`r.packed(1) === 1`, write: (value) => js`w.writeBoolean(${value});` };
  } else if (form === 'hex' || form === 'base64') {
    return { read: js`r.readBinary()`, write: (value) => js`w.writeBinary(${value});` };
  }
  const shape = typeof form === 'string' ? form : program.constant('form', literal(form));
  return {
    read: js`${schema}.read(r, t, ${name}, ${type}, ${shape})`,
    write: (value) => js`${schema}.write(w, t, ${name}, ${type}, ${shape}, ${value});`,
  };
}
