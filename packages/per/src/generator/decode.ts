import {
  inWords,
  PositionalDecoders,
  type BitStringType,
  type ChoiceType,
  type Component,
  type Field,
  type Known,
  type ListType,
  type OctetStringType,
  type Preamble,
  type Type,
} from '@x/asn1/generator';
import { js, key, literal, type Code } from '@x/codegen';
import {
  onExtensionBit,
  readFlags,
  readIndex,
  readSimple,
  withSize,
  type Target,
} from './decode-simple.js';
import {
  alternativesOf,
  containerArguments,
  isPlainSize,
  knownFrom,
  optionalFields,
  sizeArguments,
} from './plan.js';

export class Decoders extends PositionalDecoders {
  protected untraced(): Decoders {
    return new Decoders(this.g, false);
  }

  protected simple(type: Type, into: Code, reader: Code): Code {
    return readSimple(this.#target(into, reader), type);
  }

  /** X.691 19.1 to 19.3. */
  protected preamble(run: Field[], fields: Field[], extensible: boolean): Preamble {
    const optional = optionalFields(run, fields);
    const flags = [...(extensible && !this.tracing ? [undefined] : []), ...optional];
    const words = inWords(flags);
    const isSet = (field: Field | undefined): Code => {
      const index = flags.indexOf(field);
      const word = Math.floor(index / 24);
      return js`has${word} & ${1 << (words[word]!.length - 1 - (index % 24))}`;
    };
    const read = js`${[
      extensible && this.tracing && js`const extended = r.extensionBit();`,
      words.map(
        (word, i) => js`let has${i};
        ${readFlags(this.#target(js`has${i}`), word.length)}`,
      ),
      extensible && !this.tracing && js`const extended = ${isSet(undefined)};`,
      this.tracing &&
        js`r.notePresence("present", ${optional.length}, ${literal(optional.map(({ name }) => name))});`,
    ]}`;
    return { read, isSet };
  }

  protected bitmapStart(): Code {
    return js`r.pos - count`;
  }

  /** X.691 23. */
  protected choice(type: ChoiceType): Code {
    const { root, additions } = alternativesOf(this.g, type);
    const cases = (alternatives: Component[], wrapped: boolean): Code[] =>
      alternatives.map(
        ({ name, use }, index) => js`case ${index}: {
        ${this.part(type, use, js`${name}`, js`x`, wrapped)}
        v = { ${key(name)}: x };
        break;
      }`,
      );
    const target = this.#target(js`x`);
    const inRoot = js`${readIndex(target, root.length)}
      ${[this.tracing && js`r.note("index", p, x);`]}
      switch (x) {
        ${cases(root, false)}
      }`;
    const added = js`switch (x = r.normallySmall()) {
      ${cases(additions, true)}
      default: {
        ${[this.tracing && js`r.begin("$unknown");`]}
        v = { $unknown: r.at(d, "$unknown").unknownAlternative(x) };
        ${[this.tracing && js`r.complete(v.$unknown);`]}
      }
    }`;
    return js`let v, x;
      ${type.extensible ? onExtensionBit(target, inRoot, added) : inRoot}`;
  }

  /** X.691 20 and 22. */
  protected list(type: ListType): [Code, Known] {
    const { size } = type;
    const items = js`const start = r.pos;
      for (const last = i + count; i < last; i++) {
        let x;
        ${this.part(type, type.element, js`i`, js`x`)}
        v[i] = x;
      }
      r.up(d).endItems(start, count);`;
    const first = js`let count = r.count(${sizeArguments(size)}), i = 0;
      const v = new Array(count);`;
    if (isPlainSize(size)) {
      const inline = (count: Code | number): Code => js`const count = ${count};
        r.spend(count);
        const v = new Array(count);
        let i = 0;`;
      const start = this.tracing ? first : withSize(this.#target(js`n`, js`r`), size, inline);
      return [js`${[start, items]}`, knownFrom(size)];
    }
    const fragments = js`${first}
      for (;;) {
        const more = r.more;
        ${items}
        if (!more) break;
        count = r.count(0, Infinity, false);
      }`;
    return [fragments, {}];
  }

  protected container(type: OctetStringType | BitStringType): Code {
    return containerArguments(type);
  }

  #target(into: Code, reader: Code = js`r.up(d)`): Target {
    return { g: this.g, into, reader, tracing: this.tracing };
  }
}
