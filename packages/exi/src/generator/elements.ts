// What decoding and encoding both need to know about an element.
import type { Code } from '@x/codegen';
import { CH, type Production } from '../runtime/grammar/state.js';
import { keyOf, nameOf } from '../runtime/names.js';
import type { Form, TypedType } from '../runtime/typed/model.js';
import { placesOf, type Place } from '../runtime/typed/schema.js';
import { stepsOf, type Step } from './machine.js';
import { valueCode, type Plan, type ValueCode } from './values.js';

export interface ElementPlan {
  readonly type: TypedType;
  /** The form of its simple value. */
  readonly form: Form | undefined;
  readonly hasDefault: boolean;
  readonly steps: readonly Step[];
  readonly places: ReadonlyMap<string, Place>;
}

/** The place of a child. */
export const placeOf = ({ places }: ElementPlan, { name }: Production): Place | undefined =>
  places.get(keyOf(name!));

/** The mapping of an attribute. */
export const useOf = (
  { type }: ElementPlan,
  { name }: Production,
): NonNullable<TypedType['attributes']>[number] =>
  type.attributes!.find((use) => use.name === keyOf(name!))!;

/** Whether a production is the element's declared value, and not mixed text. */
export const isValue = ({ kind, declaration }: Production): boolean =>
  kind === CH && declaration >= 0;

/** An element of a simple type: the widths of its CH and EE codes, which are 0, and its value. */
export interface SimpleElement extends ValueCode {
  readonly before: number;
  readonly after: number;
}

export function simpleElement(
  plan: Plan,
  start: Production,
  mapped: number,
): SimpleElement | undefined {
  const { form, type } = plan.model.elements[mapped]!;
  if (!form) return undefined;
  const first = start.child!.ready();
  return {
    before: first.width,
    after: first.first[0]!.next.ready().width,
    ...valueCode(plan, type, form, start.name!.id),
  };
}

/** The function for the complex element that `start` starts. Elements that are coded alike share one. */
export function elementFunction(
  plan: Plan,
  verb: 'read' | 'write',
  start: Production,
  mapped: number,
  declare: (name: Code, element: ElementPlan) => Code,
): Code {
  const declaration = plan.model.elements[mapped]!;
  const type = plan.model.types[declaration.type]!;
  const form = type.form;
  const hasDefault = declaration.default !== undefined;
  const id = JSON.stringify([verb, declaration.type, start.child!.ready().width, form, hasDefault]);
  return plan.program.function(
    id,
    `${verb}_${type.label ?? nameOf(declaration.name).localName}`,
    (name) =>
      declare(name, {
        type,
        form,
        hasDefault,
        steps: stepsOf(start.child!),
        places: placesOf(plan.model, type),
      }),
  );
}
