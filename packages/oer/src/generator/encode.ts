import {
  checkShape,
  inWords,
  PositionalEncoders,
  switchOnAlternative,
  type BitStringType,
  type ChoiceType,
  type Component,
  type Field,
  type Known,
  type ListType,
  type OctetStringType,
  type Tag,
  type Type,
  type TypeUse,
} from '@x/asn1/generator';
import { join, js, literal, type Code } from '@x/codegen';
import { writeNumber, writeSimple } from './encode-simple.js';
import { writeFixedRecord } from './fixed-record.js';
import { containerArguments, isCanonical, tagKeys } from './plan.js';

const writeOctets = (octets: (Code | number)[]): Code =>
  js`${octets.map((octet) => writeNumber(octet))}`;

/** An expression for each octet of a bit for each test. */
function flagOctets(tests: Code[]): Code[] {
  return inWords(tests, 8).map((octet) =>
    join(
      octet.map((test, i) => js`(${test} ? ${0x80 >>> i} : 0)`),
      js` | `,
    ),
  );
}

/** X.696 8.7. */
function tagOctets([tagClass, number]: Tag): number[] {
  if (number < 63) return [(tagClass << 6) | number];
  const octets = [number % 128];
  for (let rest = Math.floor(number / 128); rest > 0; rest = Math.floor(rest / 128))
    octets.unshift(0x80 | (rest % 128));
  return [(tagClass << 6) | 63, ...octets];
}

export class Encoders extends PositionalEncoders {
  protected simple(type: Type, value: Code, writer: Code): Code {
    return writeSimple({ g: this.g, value, writer }, type);
  }

  protected override part(
    parent: Type,
    use: TypeUse,
    segment: Code,
    value: Code,
    wrapped: boolean = false,
    fields?: Field[],
  ): Code {
    const write = super.part(parent, use, segment, value, wrapped, fields);
    return wrapped ? write : writeFixedRecord(this.g, this.g.type(use), value, write);
  }

  protected optional(run: Field[]): Field[] {
    return run.filter((field) => field.optional);
  }

  protected flags(tests: Code[]): Code {
    return writeOctets(flagOctets(tests));
  }

  /** X.696 16.4. */
  protected bitmap(tests: Code[]): Code {
    return js`const bitmap = w.up(d).bitmap(${tests.length}, unknown);
      ${flagOctets(tests).map((octet, i) => js`w.bytes[bitmap + ${i}] |= ${octet};`)}`;
  }

  /** X.696 20. */
  protected choice(type: ChoiceType): Code {
    return switchOnAlternative(this.g, type, js`w`, (alternative) => {
      if (alternative) return this.#alternative(type, alternative);
      const known = type.components.flatMap((each) => tagKeys(this.g, each));
      return js`w.unknownAlternative(x, ${literal(known)});`;
    });
  }

  /** X.696 17 and 19. */
  protected list(type: ListType): [Code, Known] {
    const isSorted = type.kind === 'setOf' && isCanonical(this.g);
    const statements = js`${[
      checkShape(this.g, type, js`v`, { context: js`w` }),
      js`w.integer(v.length, false);`,
      isSorted && js`const marks = [];`,
      js`for (let i = 0; i < v.length; i++) {
        let x = v[i];
        ${[isSorted && js`marks.push(w.mark());`, this.part(type, type.element, js`i`, js`x`)]}
      }`,
      isSorted && js`w.sortItems(marks);`,
    ]}`;
    return [statements, {}];
  }

  protected container(type: OctetStringType | BitStringType): Code {
    return containerArguments(type);
  }

  #alternative(type: ChoiceType, { name, use, addition }: Component): Code {
    const write = this.part(type, use, js`${name}`, js`x`, addition !== undefined);
    if (use.tags[0]) return js`${[writeOctets(tagOctets(use.tags[0])), write]}`;
    if (this.g.type(use).kind !== 'choice')
      return js`throw w.at(d, ${name}).error("unsupported", { reason: "OER needs a tag for an alternative, and an open type has none" });`;
    return js`const mark = w.mark();
      ${write}
      w.repeatTag(mark, ${addition !== undefined});`;
  }
}
