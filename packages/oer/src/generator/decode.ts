import {
  equals,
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
  type SequenceType,
  type Type,
  type TypeUse,
} from '@x/asn1/generator';
import { join, js, key, literal, type Code } from '@x/codegen';
import { describeTag } from '../runtime/tag.js';
import { advance, numberAt, readSimple } from './decode-simple.js';
import { readFixedRecord } from './fixed-record.js';
import {
  containerArguments,
  isCanonical,
  mayBeEmpty,
  openEndedAlternative,
  tagKeys,
} from './plan.js';

export class Decoders extends PositionalDecoders {
  protected untraced(): Decoders {
    return new Decoders(this.g, false);
  }

  protected simple(type: Type, into: Code, reader: Code): Code {
    return readSimple({ g: this.g, into, reader }, type);
  }

  protected override part(
    parent: Type,
    use: TypeUse,
    segment: Code,
    into: Code,
    wrapped: boolean = false,
    fields?: Field[],
  ): Code {
    const read = super.part(parent, use, segment, into, wrapped, fields);
    return this.tracing || wrapped ? read : readFixedRecord(this.g, this.g.type(use), into, read);
  }

  /** X.696 16.2: the extension bit and the presence bits, padded to whole octets. */
  protected preamble(run: Field[], _: Field[], extensible: boolean): Preamble {
    const optional = run.filter((field) => field.optional);
    const flags = [...(extensible ? [undefined] : []), ...optional];
    const words = inWords(flags, 16);
    const sizes = words.map((word) => Math.ceil(word.length / 8));
    const isSet = (field: Field | undefined): Code => {
      const index = flags.indexOf(field);
      const word = Math.floor(index / 16);
      return js`has${word} & ${1 << (sizes[word]! * 8 - 1 - (index % 16))}`;
    };
    const padding = (1 << (-flags.length & 7)) - 1;
    const isEmptyGroup =
      run.length > 0 && run.every(({ grouped, optional }) => grouped && optional);
    const all = join(
      words.map((_, i) => js`has${i}`),
      js` | `,
    );
    const read = js`${[
      sizes.map((size, i) => [
        advance(js`r.up(d)`, size),
        js`const has${i} = ${numberAt(js`p`, size)};`,
      ]),
      extensible && js`const extended = ${isSet(undefined)};`,
      isCanonical(this.g) && [
        padding > 0 &&
          js`if (has${words.length - 1} & ${padding}) r.up(d).notCanonical("zeros after the presence bits", "a one", r.pos - 1);`,
        isEmptyGroup &&
          js`if ((${all}) === 0) r.up(d).notCanonical("a component in a group that is sent", "none", p);`,
      ],
      this.tracing &&
        flags.length > 0 &&
        js`r.notePreamble(${extensible}, ${literal(optional.map(({ name }) => name))});`,
    ]}`;
    return { read, isSet };
  }

  /** X.696 31.9: COER leaves out a value that equals its default. */
  protected override component(
    type: SequenceType,
    field: Field,
    fields: Field[],
    wrapped: boolean,
  ): Code {
    const read = super.component(type, field, fields, wrapped);
    if (!field.default || !isCanonical(this.g)) return read;
    const isDefault = equals(this.g, this.g.type(field.use), field.local, field.default.value);
    return js`const sent = r.pos;
      ${read}
      if (${isDefault}) r.at(d, ${field.name}).notCanonical("a default to be left out", "it sent", sent);`;
  }

  protected bitmapStart(): Code {
    return js`r.pos - ((count + 7) >>> 3)`;
  }

  /** X.696 20. */
  protected choice(type: ChoiceType): Code {
    const { g } = this;
    const read = ({ name, use, addition }: Component): Code => js`{
      ${[
        use.tags.length === 0 && js`r.sameTag(tag, ${addition !== undefined});`,
        this.part(type, use, js`${name}`, js`x`, addition !== undefined),
      ]}
      v = { ${key(name)}: x };
      break;
    }`;
    const cases = type.components.map((alternative) => {
      const labels = tagKeys(g, alternative).map((tag) => js`case ${tag}:`);
      return labels.length > 0 && js`${join(labels, js` `)} ${read(alternative)}`;
    });
    const tags = type.components.flatMap((alternative) => tagKeys(g, alternative)).map(describeTag);
    const expected = `one of ${tags.slice(0, 12).join(', ')}${tags.length > 12 ? ', …' : ''}`;
    const openEnded = openEndedAlternative(g, type);
    const unknown = js`{
      ${[this.tracing && js`r.begin("$unknown");`]}
      v = { $unknown: r.at(d, "$unknown").unknownAlternative(p) };
      ${[this.tracing && js`r.complete(v.$unknown);`]}
    }`;
    const refusal = js`throw r.badTag(p, tag, ${expected});`;
    return js`let v, x;
      p = r.pos;
      const tag = r.tag();
      switch (tag) {
        ${cases}
        default: ${type.extensible ? unknown : openEnded ? read(openEnded) : refusal}
      }`;
  }

  /** X.696 17 and 19. */
  protected list(type: ListType): [Code, Known] {
    const isSorted = type.kind === 'setOf' && isCanonical(this.g);
    const itemSize = mayBeEmpty(this.g, this.g.type(type.element)) ? 0 : 1;
    const statements = js`const count = r.quantity(${itemSize}), v = new Array(count);
      for (let i = 0${isSorted ? js`, previous = r.pos` : js``}; i < count; i++) {
        let x${isSorted ? js`, start = r.pos` : js``};
        ${this.part(type, type.element, js`i`, js`x`)}
        ${[isSorted && js`r.at(d, i).checkOrder(previous, start), previous = start;`]}
        v[i] = x;
      }`;
    return [statements, {}];
  }

  protected container(type: OctetStringType | BitStringType): Code {
    return containerArguments(type);
  }
}
