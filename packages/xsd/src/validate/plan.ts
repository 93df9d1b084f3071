import { startOf, type ContentState } from '../automaton/content-model.js';
import { keyOfName, leavesOf, nameKey, substitutes, valueTypeOf } from '../components.js';
import { Datatypes, type Datatype } from '../datatype/datatypes.js';
import type {
  AttributeId,
  ComplexType,
  ElementId,
  ExpandedName,
  TypeId,
  ValueConstraint,
  Wildcard,
  XsdModel,
} from '../model.js';

export interface AttributePlan extends ExpandedName {
  readonly id: AttributeId;
  readonly required: boolean;
  readonly value: ValueConstraint | undefined;
  readonly datatype: Datatype;
}

/** A type in the one shape that the validator's loop reads. */
export interface TypePlan {
  readonly id: TypeId;
  readonly abstract: boolean;
  readonly content: ComplexType['content'];
  readonly datatype: Datatype | undefined;
  readonly start: ContentState;
  readonly attributes: readonly AttributePlan[];
  /** How many attributes are required or have a value to supply. */
  readonly expectedAttributes: number;
  readonly anyAttribute: Wildcard | undefined;
}

/** An element declaration in the one shape that the validator's loop reads. */
export interface ElementPlan {
  readonly id: ElementId;
  readonly type: TypePlan;
  readonly abstract: boolean;
  readonly value: ValueConstraint | undefined;
  readonly hasConstraints: boolean;
}

/** V8's one copy of a string. The parser's names are such copies, so `===` compares addresses. */
const intern = (text: string): string => Object.keys({ [text]: 0 })[0]!;

/** A model prepared for validation, a type at a time as documents reach it. */
export class Plan {
  readonly model: XsdModel;
  readonly datatypes: Datatypes;
  /** Global components by expanded name. */
  readonly roots: Map<string, ElementId> = new Map();
  readonly namedTypes: Map<string, TypeId> = new Map();
  readonly #globalAttributes = new Map<string, AttributeId>();
  readonly #types: (TypePlan | undefined)[];
  readonly #elements: (ElementPlan | undefined)[];
  readonly #children = new Map<TypeId, Map<string, ElementId>>();

  constructor(model: XsdModel) {
    this.model = model;
    this.datatypes = new Datatypes(model);
    this.#types = model.types.map(() => undefined);
    this.#elements = model.elements.map(() => undefined);
    for (const [id, element] of model.elements.entries())
      if (element.global) this.roots.set(keyOfName(element), id);
    for (const [id, { name }] of model.types.entries())
      if (name) this.namedTypes.set(keyOfName(name), id);
    for (const [id, attribute] of model.attributes.entries()) {
      if (attribute.global) this.#globalAttributes.set(keyOfName(attribute), id);
    }
  }

  element(id: ElementId): ElementPlan {
    return (this.#elements[id] ??= this.#planElement(id));
  }

  type(id: TypeId): TypePlan {
    return (this.#types[id] ??= this.#planType(id));
  }

  globalAttribute({ namespace, localName }: ExpandedName): AttributePlan | undefined {
    const id = this.#globalAttributes.get(nameKey(namespace, localName));
    return id === undefined
      ? undefined
      : this.#planAttribute(id, false, this.model.attributes[id]!.value);
  }

  /** The declarations anywhere in a type's content model, by expanded name. */
  childrenOf(id: TypeId): ReadonlyMap<string, ElementId> {
    let children = this.#children.get(id);
    if (!children) {
      const { model } = this;
      const { particle } = model.types[id] as Partial<ComplexType>;
      const leaves = particle ? leavesOf(particle) : [];
      const ids = leaves.flatMap((leaf) =>
        leaf.kind === 'element' ? substitutes(model, leaf.element) : [],
      );
      children = new Map(ids.map((child) => [keyOfName(model.elements[child]!), child]));
      this.#children.set(id, children);
    }
    return children;
  }

  #planElement(id: ElementId): ElementPlan {
    const { type, abstract = false, value, identityConstraints } = this.model.elements[id]!;
    return {
      id,
      type: this.type(type),
      abstract,
      value,
      hasConstraints: identityConstraints !== undefined,
    };
  }

  #planAttribute(
    id: AttributeId,
    required: boolean,
    value: ValueConstraint | undefined,
  ): AttributePlan {
    const { namespace, localName, type } = this.model.attributes[id]!;
    const datatype = this.datatypes.of(type);
    return {
      namespace: intern(namespace),
      localName: intern(localName),
      id,
      required,
      value,
      datatype,
    };
  }

  #planType(id: TypeId): TypePlan {
    const type = this.model.types[id]!;
    const complex = type.kind === 'complex' ? type : undefined;
    const valueType = valueTypeOf(this.model, id);
    const attributes = (complex?.attributes ?? []).map((use) =>
      this.#planAttribute(use.attribute, use.required, use.value),
    );
    return {
      id,
      abstract: complex?.abstract ?? false,
      content: complex?.content ?? 'simple',
      datatype: valueType === undefined ? undefined : this.datatypes.of(valueType),
      start: startOf(this.model, complex?.particle),
      attributes,
      expectedAttributes: attributes.filter(({ required, value }) => required || value).length,
      anyAttribute: complex?.anyAttribute,
    };
  }
}
