// Schema-validity assessment of a stream of events (part 1, 3.3.4 and 3.4.4).
import { describeValue } from '@x/bitstream';
import { attributeValue, XSI_NAMESPACE } from '@x/xml';
import type { Doctype, Position, StartTag, XmlHandler } from '@x/xml';
import { neededAt, skipTo } from '../automaton/content-model.js';
import { ANY_TYPE, derivesFrom, describeType, keyOfName } from '../components.js';
import { listOf, scopeOf } from '../datatype/datatypes.js';
import { collapse, isBlank } from '../datatype/white-space.js';
import type { ElementId, Wildcard } from '../model.js';
import { contrast, describeTerms } from './expectation.js';
import { IdentityChecker } from './identity.js';
import { OpenElement, pathOf } from './open-element.js';
import type { Plan, TypePlan } from './plan.js';
import { References, type Place } from './references.js';
import { ValueChecker } from './values.js';
import { violationAt, type Violation } from './violation.js';

/** Validates one document, and goes on after each fault. */
export class Validator implements XmlHandler {
  /** The innermost open element. */
  current: OpenElement | undefined = undefined;
  readonly #plan: Plan;
  readonly #root: ElementId | undefined;
  readonly #onViolation: (violation: Violation) => void;
  readonly #open: OpenElement[] = [];
  readonly #references: References;
  readonly #identity: IdentityChecker;
  readonly #values: ValueChecker;
  #depth = -1;

  /** Without `root`, any global element may be the root. */
  constructor(plan: Plan, onViolation: (violation: Violation) => void, root?: ElementId) {
    this.#root = root;
    this.#plan = plan;
    this.#onViolation = onViolation;
    const here = this.#here.bind(this);
    const report = this.#report.bind(this);
    this.#references = new References(report, here);
    this.#identity = new IdentityChecker(plan.model, this.#open, here, this.#reportAt.bind(this));
    this.#values = new ValueChecker(plan, this.#references, this.#identity, report);
  }

  get path(): string {
    return pathOf(this.#open, this.#depth);
  }

  #here(attribute?: string, { line, column }: Position = this.current!.tag): Place {
    return {
      line,
      column,
      path: attribute === undefined ? this.path : `${this.path}/@${attribute}`,
    };
  }

  #reportAt(place: Place, expected: string, found: string): void {
    const reason = `expected ${expected}, found ${found}`;
    this.#onViolation(
      violationAt(place, place.path, { code: 'constraint', reason, expected, found }),
    );
  }

  #report(at: Position, expected: string, found: string, attribute?: string): void {
    this.#reportAt(this.#here(attribute, at), expected, found);
  }

  doctype(doctype: Doctype): void {
    this.#references.doctype = doctype;
  }

  startElement(tag: StartTag): void {
    const parent = this.current;
    const depth = ++this.#depth;
    const open = (this.current = this.#open[depth] ??= new OpenElement());
    open.reset(tag, parent === undefined ? 1 : parent.count(tag.name));
    if (parent === undefined) this.#enterRoot(open);
    else if (parent.type !== undefined) {
      const step = parent.nil ? undefined : parent.state.step(tag.namespace, tag.localName);
      if (step === undefined) this.#enterUnexpected(open, parent, parent.type);
      else {
        parent.state = step.next;
        if (step.wildcard === undefined) this.#enterDeclared(open, step.element);
        else this.#enterWildcard(open, step.wildcard.process);
      }
    }
    if (this.#identity.active || open.element?.hasConstraints) this.#identity.start(depth);
    if (open.type === undefined) return;
    const hasAttributes = tag.attributes.length > 0;
    if (hasAttributes) this.#readXsi(open);
    const { type } = open;
    open.state = type.start;
    if (type.abstract && !open.element?.abstract) {
      const name = describeType(this.#plan.model, type.id);
      this.#report(
        tag,
        `an xsi:type that is derived from the abstract ${name}`,
        open.hasXsiType ? name : 'none',
      );
    }
    if (hasAttributes || type.expectedAttributes > 0)
      this.#values.checkAttributes(tag, type, depth);
  }

  #enterDeclared(open: OpenElement, id: ElementId): void {
    const element = (open.element = this.#plan.element(id));
    open.type = element.type;
    if (!element.abstract) return;
    const { elements } = this.#plan.model;
    const members = (elements[id]!.members ?? [])
      .map((member) => elements[member]!)
      .filter((member) => !member.abstract);
    const expected =
      listOf(contrast(members, undefined).names) || 'a member of its substitution group';
    this.#report(open.tag, expected, `the abstract <${open.tag.name}>`);
  }

  #enterRoot(open: OpenElement): void {
    const { tag } = open;
    const { roots, model } = this.#plan;
    const id = roots.get(keyOfName(tag));
    const isTyped = attributeValue(tag, 'type', XSI_NAMESPACE) !== undefined;
    if (this.#root === undefined ? id === undefined && !isTyped : id !== this.#root) {
      const allowed =
        this.#root === undefined
          ? model.elements.filter((element) => element.global && !element.abstract)
          : [model.elements[this.#root]!];
      const { names, found } = contrast(allowed, tag);
      this.#report(
        tag,
        names.length > 0 ? `the root ${listOf(names)}` : 'a schema with a global element',
        found,
      );
    }
    this.#enterWildcard(open, 'lax');
  }

  #enterWildcard(open: OpenElement, process: Wildcard['process']): void {
    open.matched = 'wildcard';
    if (process === 'skip') return;
    const { tag } = open;
    const id = this.#plan.roots.get(keyOfName(tag));
    if (id !== undefined) {
      this.#enterDeclared(open, id);
      return;
    }
    open.type = this.#plan.type(ANY_TYPE);
    if (process === 'strict' && attributeValue(tag, 'type', XSI_NAMESPACE) === undefined) {
      this.#report(
        tag,
        'an element that the schema declares, as the wildcard is strict',
        keyOfName(tag),
      );
    }
  }

  /** Reports a child that is out of place, and still validates it if its type can be told. */
  #enterUnexpected(open: OpenElement, parent: OpenElement, type: TypePlan): void {
    const { tag } = open;
    const { state } = parent;
    const plan = this.#plan;
    if (parent.nil || type.content === 'simple' || type.content === 'empty') {
      const what = parent.nil
        ? 'no content in the nil'
        : type.content === 'simple'
          ? 'only text in'
          : 'no content in';
      this.#report(tag, `${what} <${parent.tag.name}>`, `<${tag.name}>`);
    } else {
      const end = state.accepts ? `</${parent.tag.name}>` : undefined;
      this.#report(tag, ...describeTerms(plan.model, state.terms(), end, tag));
    }
    const id = parent.nil ? undefined : plan.childrenOf(type.id).get(keyOfName(tag));
    const later = id === undefined ? undefined : skipTo(state, tag.namespace, tag.localName);
    if (later) parent.state = later.next;
    else parent.faulty = true;
    if (id === undefined) open.matched = 'nothing';
    else this.#enterDeclared(open, later?.element ?? id);
  }

  #readXsi(open: OpenElement): void {
    const { tag, element } = open;
    for (const { namespace, localName, name, value } of tag.attributes) {
      if (namespace !== XSI_NAMESPACE) continue;
      if (localName === 'type') this.#readXsiType(open, name, value);
      if (localName !== 'nil') continue;
      const word = collapse(value);
      if (!/^(?:true|false|1|0)$/.test(word))
        this.#report(tag, 'true, false, 1 or 0', describeValue(value), name);
      else if (!element) continue;
      else if (!this.#plan.model.elements[element.id]!.nillable) {
        this.#report(
          tag,
          `no xsi:nil, as <${tag.name}> is not nillable`,
          describeValue(value),
          name,
        );
      } else if (word === 'true' || word === '1') {
        open.nil = true;
        if (element.value?.fixed)
          this.#report(tag, `the fixed value ${describeValue(element.value.text)}`, 'xsi:nil');
      }
    }
  }

  #readXsiType(open: OpenElement, attribute: string, value: string): void {
    const { tag, element } = open;
    const { model, namedTypes } = this.#plan;
    const name = tag.scope.resolveQName(value);
    const id = name && namedTypes.get(keyOfName(name));
    if (id === undefined) {
      const found = name
        ? keyOfName(name)
        : `${describeValue(value)}, which is no name with a declared prefix`;
      this.#report(tag, 'a type that the schema defines', found, attribute);
      return;
    }
    const base = open.type!.id;
    const declared = model.types[base]!;
    const blocked = [
      ...((element && model.elements[element.id]!.block) ?? []),
      ...((declared.kind === 'complex' && declared.block) || []),
    ];
    if (derivesFrom(model, id, base, blocked)) {
      open.type = this.#plan.type(id);
      open.hasXsiType = true;
      return;
    }
    const how = derivesFrom(model, id, base) ? ', and not by a method that is blocked' : '';
    this.#report(
      tag,
      `a type derived from ${describeType(model, base)}${how}`,
      describeType(model, id),
      attribute,
    );
  }

  text(text: string, at: Position): void {
    const open = this.current;
    const type = open?.type;
    if (open === undefined || type === undefined) return;
    if (!open.nil) {
      if (type.content === 'elements') {
        if (isBlank(text)) return;
      } else if (type.content !== 'empty') {
        if (type.content === 'simple' || open.element?.value?.fixed) open.text += text;
        return;
      }
    }
    if (text === '') return;
    const expected = open.nil
      ? 'no content, as the element is nil'
      : type.content === 'empty'
        ? 'no content'
        : 'only elements';
    this.#report(
      at,
      expected,
      isBlank(text) ? 'white space' : `the text ${describeValue(text.trim())}`,
    );
  }

  endElement(tag: StartTag, at: Position): void {
    const open = this.current!;
    const { type } = open;
    const constraint = open.element?.value;
    if (type !== undefined && !open.nil) {
      if (type.datatype !== undefined) {
        if (constraint !== undefined && open.text === '')
          this.#values.checkValue(
            { ...tag, scope: scopeOf(constraint) },
            type.datatype,
            constraint.text,
            undefined,
          );
        else if (!open.faulty) this.#values.checkValue(tag, type.datatype, open.text, constraint);
      } else if (!open.state.accepts && !open.faulty) {
        const [expected] = describeTerms(this.#plan.model, neededAt(open.state), undefined);
        this.#report(at, expected, `the end of <${tag.name}>`);
      } else if (
        constraint?.fixed &&
        (open.hasChildren || (open.text !== '' && open.text !== constraint.text))
      ) {
        this.#report(
          tag,
          `the fixed value ${describeValue(constraint.text)}`,
          open.hasChildren ? 'elements' : describeValue(open.text),
        );
      }
    }
    if (this.#identity.active) {
      if (type)
        this.#identity.value(this.#depth, type.datatype, open.text || (constraint?.text ?? ''));
      this.#identity.end(this.#depth);
    }
    this.current = --this.#depth < 0 ? undefined : this.#open[this.#depth];
    if (this.#depth >= 0) return;
    for (const [id, places] of this.#references.dangling) {
      for (const place of places)
        this.#reportAt(place, 'a reference to an ID in this document', describeValue(id));
    }
  }
}
