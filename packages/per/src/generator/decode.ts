import {
  additionsOf,
  buildObject,
  checkConstraints,
  declareFields,
  fieldsOf,
  hasFunction,
  keyArguments,
  keyFields,
  switchOnContents,
  switchOnRow,
  type BitStringType,
  type ChoiceType,
  type Component,
  type Field,
  type Generator,
  type Known,
  type ListType,
  type OctetStringType,
  type OpenType,
  type SequenceType,
  type Type,
  type TypeUse,
} from '@x/asn1/generator';
import { join, js, key, literal, type Code } from '@x/codegen';
import { LARGE } from '../runtime/layout.js';
import { onExtensionBit, readFlags, readIndex, readSimple, type Target } from './decode-simple.js';
import {
  alternativesOf,
  inWords,
  knownFrom,
  optionalFields,
  predefinedIdentification,
  rootFields,
  sizeArguments,
} from './plan.js';

/**
 * Generates `decode(r)` for each type. In them `d` is the depth of the path, `p` where the last
 * inline field began, and `v` the result. The tracing variant differs only by calls to its reader.
 */
export class Decoders {
  readonly #g: Generator;
  readonly #tracing: boolean;

  constructor(g: Generator, tracing: boolean) {
    this.#g = g;
    this.#tracing = tracing;
  }

  function(use: TypeUse): Code {
    const type = this.#g.type(use);
    return this.#g.function(this.#tracing ? 'trace' : 'decode', use, js`r`, () => {
      if (hasFunction(type)) return this.#body(type);
      return js`let p, v;
        ${readSimple(this.#target(js`v`, js`r`), type)}
        return v;`;
    });
  }

  #target(into: Code, reader: Code = js`r.up(d)`): Target {
    return { g: this.#g, into, reader, tracing: this.#tracing };
  }

  #body(type: Type): Code {
    switch (type.kind) {
      case 'sequence':
      case 'set':
        return this.#constructed(type, this.#sequence(type));
      case 'choice':
        return this.#constructed(type, this.#choice(type));
      case 'sequenceOf':
      case 'setOf':
        return this.#constructed(
          type,
          this.#list(type),
          type.size && type.size.max < LARGE ? knownFrom(type.size) : {},
        );
      case 'external':
        return this.#constructed(
          type,
          js`const wire = ${this.function(type.wire)}(r);
          const v = ${this.#g.call('externalFromWire', js`r.up(d)`, js`wire`)};`,
        );
      case 'open':
        return this.#open(type);
      default:
        return this.#containing(type as OctetStringType);
    }
  }

  #constructed(type: Type, statements: Code, known?: Known): Code {
    const checks = checkConstraints(
      this.#g,
      type,
      js`v`,
      { context: js`r.up(d)`, position: js`first` },
      known,
    );
    return js`const d = r.enter()${checks.isEmpty ? js`` : js`, first = r.pos`};
      let p;
      ${statements}
      ${checks}
      return v;`;
  }

  /** Reads a value inside `parent`; with `wrapped`, from an open type. */
  #part(
    parent: Type,
    use: TypeUse,
    segment: Code,
    into: Code,
    wrapped: boolean = false,
    fields?: Field[],
  ): Code {
    const g = this.#g;
    const type = g.type(use);
    const reader = js`r.at(d, ${segment})`;
    const read = hasFunction(type)
      ? js`${into} = ${this.function(use)}(${join([reader, ...keyArguments(g, parent, use, fields)])});`
      : readSimple(this.#target(into, reader), type);
    return js`${[
      this.#tracing && js`r.begin(${segment});`,
      wrapped
        ? js`const outer = ${reader}.open();
          ${read}
          ${reader}.close(outer);`
        : read,
      this.#tracing && js`r.complete(${into});`,
    ]}`;
  }

  /** X.691 19.2 to 19.5: a bit for each optional field, then the fields. */
  #fields(type: SequenceType, run: Field[], fields: Field[], extensible: boolean): Code {
    const optional = optionalFields(run, fields);
    const flags = [...(extensible && !this.#tracing ? [undefined] : []), ...optional];
    const words = inWords(flags);
    const isSet = (field: Field | undefined): Code => {
      const index = flags.indexOf(field);
      const word = Math.floor(index / 24);
      return js`has${word} & ${1 << (words[word]!.length - 1 - (index % 24))}`;
    };
    // A field whose key comes after it is read twice: without the key, and then with it.
    const late = run.filter((field, i) =>
      keyFields(this.#g, field, run).some((other) => run.indexOf(other) > i),
    );
    const read = (field: Field): Code =>
      this.#part(type, field.use, js`${field.name}`, field.local, false, fields);
    const ifPresent = (field: Field, statements: Code): Code =>
      field.optional
        ? js`if (${isSet(field)}) {
        ${statements}
      }`
        : statements;
    const firstPass = (field: Field): Code => js`const at${field.local} = r.pos;
      ${ifPresent(field, this.#tracing ? new Decoders(this.#g, false).#part(type, field.use, js`${field.name}`, field.local, false, fields) : read(field))}`;
    return js`${[
      extensible && this.#tracing && js`const extended = r.extensionBit();`,
      words.map(
        (word, i) => js`let has${i};
        ${readFlags(this.#target(js`has${i}`), word.length)}`,
      ),
      extensible && !this.#tracing && js`const extended = ${isSet(undefined)};`,
      this.#tracing &&
        js`r.notePresence("present", ${optional.length}, ${literal(optional.map(({ name }) => name))});`,
      run.map((field) => (late.includes(field) ? firstPass(field) : ifPresent(field, read(field)))),
      late.map((field) =>
        ifPresent(
          field,
          js`const after${field.local} = r.pos;
        r.pos = at${field.local};
        ${read(field)}
        r.pos = after${field.local};`,
        ),
      ),
    ]}`;
  }

  /** X.691 19.7 to 19.9. */
  #additions(type: SequenceType, fields: Field[]): Code {
    const additions = additionsOf(fields);
    const readAddition = (group: Field[]): Code => {
      const [first] = group;
      if (first && !first.grouped)
        return this.#part(type, first.use, js`${first.name}`, first.local, true, fields);
      return js`const outer = r.up(d).open();
        ${this.#fields(type, group, fields, false)}
        r.up(d).close(outer);`;
    };
    const names = additions.map((group) => group.map(({ name }) => name).join('+'));
    return js`if (extended) {
      const count = r.up(d).bitmap(), bitmap = r.pos - count;
      ${[this.#tracing && js`r.notePresence("additions present", count, ${literal(names)});`]}
      ${inWords(additions).map(
        (word, i) => js`const added${i} = r.flags(bitmap, count, ${i * 24});
        ${word.map(
          (group, bit) => js`if (added${i} & ${1 << (23 - bit)}) {
          ${readAddition(group)}
        }`,
        )}`,
      )}
      if (count > ${additions.length}) {
        ${[this.#tracing && js`r.begin("$unknown");`]}
        unknown = r.at(d, "$unknown").unknownAdditions(bitmap, count, ${additions.length});
        ${[this.#tracing && js`r.complete(unknown);`]}
      }
    }`;
  }

  #sequence(type: SequenceType): Code {
    const fields = fieldsOf(type);
    const extensible = type.insertionPoint !== undefined;
    const identification = predefinedIdentification(type);
    const root = rootFields(this.#g, type, fields).slice(identification === undefined ? 0 : 1);
    return js`${[
      declareFields(type, fields),
      identification !== undefined && js`${fields[0]!.local} = ${literal(identification)};`,
      this.#fields(type, root, fields, extensible),
      extensible && this.#additions(type, fields),
      buildObject(type, fields),
    ]}`;
  }

  /** X.691 23. */
  #choice(type: ChoiceType): Code {
    const { root, additions } = alternativesOf(this.#g, type);
    const cases = (alternatives: Component[], wrapped: boolean): Code[] =>
      alternatives.map(
        ({ name, use }, index) => js`case ${index}: {
        ${this.#part(type, use, js`${name}`, js`x`, wrapped)}
        v = { ${key(name)}: x };
        break;
      }`,
      );
    const target = this.#target(js`x`);
    const inRoot = js`${readIndex(target, root.length)}
      ${[this.#tracing && js`r.note("index", p, x);`]}
      switch (x) {
        ${cases(root, false)}
      }`;
    const added = js`switch (x = r.normallySmall()) {
      ${cases(additions, true)}
      default: {
        ${[this.#tracing && js`r.begin("$unknown");`]}
        v = { $unknown: r.at(d, "$unknown").unknownAlternative(x) };
        ${[this.#tracing && js`r.complete(v.$unknown);`]}
      }
    }`;
    return js`let v, x;
      ${type.extensible ? onExtensionBit(target, inRoot, added) : inRoot}`;
  }

  /** X.691 20 and 22. */
  #list(type: ListType): Code {
    const { size } = type;
    const items = js`const start = r.pos;
      for (const last = i + count; i < last; i++) {
        let x;
        ${this.#part(type, type.element, js`i`, js`x`)}
        v[i] = x;
      }
      r.up(d).endItems(start, count);`;
    const first = js`let count = r.count(${sizeArguments(size)}), i = 0;
      const v = new Array(count);`;
    if (size && size.max < LARGE && !size.extensible) return js`${[first, items]}`;
    return js`${first}
      for (;;) {
        const more = r.more;
        ${items}
        if (!more) break;
        count = r.count(0, Infinity, false);
      }`;
  }

  /** Reads a value at the path that the reader is at already, and returns it. */
  #inner(parent: Type, use: TypeUse): Code {
    return js`${this.function(use)}(${join([js`r`, ...keyArguments(this.#g, parent, use)])})`;
  }

  #open(type: OpenType): Code {
    const select = (
      use: TypeUse,
    ): Code => js`const d = r.depth, outer = r.open(), v = ${this.#inner(type, use)};
      r.up(d).close(outer);
      return v;`;
    return js`if (r.lazy) return r.raw();
      ${switchOnRow(this.#g, type, select)}
      return r.raw();`;
  }

  #containing(type: OctetStringType | BitStringType): Code {
    const g = this.#g;
    const { use, encodedBy = g.rules.name } = type.contents!;
    const read = (decode: Code): Code =>
      js`return r.containing(${type.kind === 'bitString' ? 1 : 8}, ${sizeArguments(type.size)}, ${decode}, ${encodedBy});`;
    const select = (inner: TypeUse): Code => {
      if (!this.#tracing) return read(js`() => ${this.#inner(type, inner)}`);
      return read(js`() => {
        r.begin("containing");
        const v = ${this.#inner(type, inner)};
        r.complete(v);
        return v;
      }`);
    };
    return switchOnContents(
      g,
      encodedBy === g.rules.name ? use : undefined,
      select,
      read(js`undefined`),
    );
  }
}
