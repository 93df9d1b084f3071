// What decoding and encoding both need to know about an element.
import type { Code } from '@x/codegen';
import { CH, type Production } from '../runtime/grammar/state.js';
import { keyOf, nameOf } from '../runtime/names.js';
import type { Form, TypedType } from '../runtime/typed/model.js';
import { placesOf, type Place } from '../runtime/typed/schema.js';
import { stepsOf, type Step } from './machine.js';
import type { Plan } from './values.js';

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

/** The function for the element that `start` starts. Elements that are coded alike share one. */
export function elementFunction(
  plan: Plan,
  verb: 'read' | 'write',
  start: Production,
  mapped: number,
  declare: (name: Code, element: ElementPlan) => Code,
): Code {
  const declaration = plan.model.elements[mapped]!;
  const type = plan.model.types[declaration.type]!;
  const form = declaration.form ?? type.form;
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
