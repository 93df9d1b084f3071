// Element declarations and substitution groups (part 1, 3.3).
import { ANY_TYPE, derivesFrom, describeType } from '../components.js';
import type { ElementDeclaration, ElementId } from '../model.js';
import { declaredName, type Context } from './context.js';
import { readIdentityConstraint, type IdentityConstraints } from './identity-constraints.js';
import { isTrue, type Node } from './syntax.js';
import { readValueConstraint } from './value-constraint.js';

export class Elements {
  readonly #context: Context;
  readonly #ids = new Map<Node, ElementId>();
  readonly #constraints: IdentityConstraints = new Map();

  constructor(context: Context) {
    this.#context = context;
  }

  /** The id of the declaration that `node` makes. Ids follow the order of these calls. */
  reserve(node: Node): ElementId {
    let id = this.#ids.get(node);
    if (id === undefined) {
      id = this.#context.model.elements.push({ ...declaredName(node), type: ANY_TYPE }) - 1;
      this.#ids.set(node, id);
    }
    return id;
  }

  /** Builds the declaration. Gives `undefined` for one that is its own substitution head. */
  declare(node: Node): ElementId | undefined {
    const id = this.reserve(node);
    return this.#context.once(node, () => {
      this.#fill(node, this.#context.model.elements[id]!);
      return id;
    });
  }

  #fill(node: Node, element: ElementDeclaration): void {
    const context = this.#context;
    const { model } = context;
    const { substitutionGroup, nillable, abstract } = node.attributes;
    const headNode =
      substitutionGroup === undefined
        ? undefined
        : context.find(node, 'element', substitutionGroup);
    const head = headNode && this.declare(headNode);
    element.type =
      context.typeOf(node, 'type') ?? (head === undefined ? ANY_TYPE : model.elements[head]!.type);
    if (isTrue(nillable)) element.nillable = true;
    if (isTrue(abstract)) element.abstract = true;
    Object.assign(element, readValueConstraint(context, node, element.type));
    const block = context.derivations(node, 'block', ['extension', 'restriction', 'substitution']);
    if (block.length > 0) element.block = block;
    const constraints = node.children
      .filter((child) => !child.kind.endsWith('Type'))
      .map((child) => readIdentityConstraint(context, child, this.#constraints));
    if (constraints.length > 0) element.identityConstraints = constraints;
    if (!headNode || head === undefined) return;

    element.substitutionGroup = head;
    context.checks.push(() => {
      const { type, localName } = model.elements[head]!;
      const final = context.derivations(headNode, 'final', ['extension', 'restriction']);
      if (derivesFrom(model, element.type, type, final)) return;
      const fault = derivesFrom(model, element.type, type)
        ? `it is final for ${final.join(' and ')}`
        : `that needs a type derived from ${describeType(model, type)}`;
      context.report(node, `"${element.localName}" cannot stand for "${localName}": ${fault}`);
    });
  }

  /** Lists each head's members, once every element is declared. */
  collectMembers(): void {
    const { elements } = this.#context.model;
    for (const [id, element] of elements.entries()) {
      for (
        let head = element.substitutionGroup;
        head !== undefined;
        head = elements[head]!.substitutionGroup
      ) {
        (elements[head]!.members ??= []).push(id);
      }
    }
  }
}
