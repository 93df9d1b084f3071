// Attributes, and values of simple types (part 1, 3.2.4 and 3.4.4).
import { describeValue } from '@x/bitstream';
import { attributeValue, XSI_NAMESPACE, type StartTag, type XmlAttribute } from '@x/xml';
import { allows, ANY_SIMPLE_TYPE, keyOfName } from '../components.js';
import { listOf, type Datatype } from '../datatype/datatypes.js';
import type { ValueConstraint } from '../model.js';
import { describeWildcard } from './expectation.js';
import type { IdentityChecker } from './identity.js';
import type { AttributePlan, Plan, TypePlan } from './plan.js';
import type { References } from './references.js';
import type { Report } from './violation.js';

export const isXsiAttribute = ({ namespace, localName }: XmlAttribute): boolean =>
  namespace === XSI_NAMESPACE &&
  /^(?:type|nil|schemaLocation|noNamespaceSchemaLocation)$/.test(localName);

export function findAttribute(
  { attributes }: TypePlan,
  { namespace, localName }: XmlAttribute,
): number {
  for (let i = 0; i < attributes.length; i++) {
    const plan = attributes[i]!;
    if (plan.localName === localName && plan.namespace === namespace) return i;
  }
  return -1;
}

export class ValueChecker {
  readonly #plan: Plan;
  readonly #references: References;
  readonly #identity: IdentityChecker;
  readonly #report: Report;

  constructor(plan: Plan, references: References, identity: IdentityChecker, report: Report) {
    this.#plan = plan;
    this.#references = references;
    this.#identity = identity;
    this.#report = report;
  }

  checkAttributes(tag: StartTag, type: TypePlan, depth: number): void {
    const { attributes } = tag;
    let expected = 0;
    for (let i = 0; i < attributes.length; i++) {
      const attribute = attributes[i]!;
      const index = findAttribute(type, attribute);
      const plan =
        index < 0 ? this.#undeclaredAttribute(tag, type, attribute) : type.attributes[index];
      if (index >= 0 && (plan!.required || plan!.value !== undefined)) expected++;
      if (plan !== undefined)
        this.checkValue(tag, plan.datatype, attribute.value, plan.value, attribute.name);
      if (this.#identity.active) {
        const skipped =
          index < 0 && type.anyAttribute?.process === 'skip' && !isXsiAttribute(attribute);
        const datatype = skipped
          ? undefined
          : (plan?.datatype ?? this.#plan.datatypes.of(ANY_SIMPLE_TYPE));
        this.#identity.value(depth, datatype, attribute.value, attribute);
      }
    }
    if (expected === type.expectedAttributes) return;
    for (const plan of type.attributes) {
      const { required, value, datatype, localName } = plan;
      const matters =
        required || (value !== undefined && (this.#identity.active || datatype.hasReferences));
      if (!matters || attributeValue(tag, localName, plan.namespace) !== undefined) continue;
      if (required) this.#report(tag, `the attribute ${keyOfName(plan)}`, 'none');
      else {
        this.#references.note(datatype, value!.text, tag, localName);
        if (this.#identity.active) this.#identity.value(depth, datatype, value!.text, plan);
      }
    }
  }

  #undeclaredAttribute(
    tag: StartTag,
    type: TypePlan,
    attribute: XmlAttribute,
  ): AttributePlan | undefined {
    if (isXsiAttribute(attribute)) return undefined;
    const wildcard = type.anyAttribute;
    if (!wildcard || !allows(wildcard, attribute.namespace)) {
      const names = [
        ...type.attributes.map(keyOfName),
        ...(wildcard ? [describeWildcard(wildcard, 'attribute')] : []),
      ];
      const expected = names.length === 0 ? 'no attribute' : `the attribute ${listOf(names)}`;
      this.#report(tag, expected, keyOfName(attribute), attribute.name);
      return undefined;
    }
    if (wildcard.process === 'skip') return undefined;
    const plan = this.#plan.globalAttribute(attribute);
    if (!plan && wildcard.process === 'strict') {
      this.#report(
        tag,
        'an attribute that the schema declares, as the wildcard is strict',
        keyOfName(attribute),
        attribute.name,
      );
    }
    // 3.4.4, clause 5.
    const isId = (other: AttributePlan | undefined): boolean =>
      other?.datatype.type.builtin === 'ID';
    if (isId(plan)) {
      const earlier = tag.attributes.slice(0, tag.attributes.indexOf(attribute));
      if (
        type.attributes.some(isId) ||
        earlier.some(
          (other) => findAttribute(type, other) < 0 && isId(this.#plan.globalAttribute(other)),
        )
      ) {
        this.#report(tag, 'one attribute of type xs:ID at most', 'a second', attribute.name);
      }
    }
    return plan;
  }

  checkValue(
    tag: StartTag,
    datatype: Datatype,
    text: string,
    constraint: ValueConstraint | undefined,
    attribute?: string,
  ): void {
    let expected = datatype.check(text, tag.scope);
    if (expected === undefined && constraint?.fixed) {
      const same =
        (text === constraint.text && !constraint.namespaces) ||
        datatype.key(text, tag.scope) === datatype.keyOfLiteral(constraint);
      if (!same) expected = `the fixed value ${describeValue(constraint.text)}`;
    }
    if (expected !== undefined) this.#report(tag, expected, describeValue(text), attribute);
    else if (datatype.hasReferences) this.#references.note(datatype, text, tag, attribute);
  }
}
