import type { Mapping, SimpleType, ValueMapping, XsdModel } from '@x/xsd';
import { keyOf } from '../runtime/names.js';
import type { Form, TypedModel } from '../runtime/typed/model.js';

/** Throws `TypeError` for a name in `roots` that no global element has. */
export function typedModel(
  model: XsdModel,
  mapping: Mapping,
  roots: readonly string[] | undefined,
): TypedModel {
  const formOf = ({ as, item }: ValueMapping, id: number): Form => {
    const holder = model.types[id]!;
    const type = (
      holder.kind === 'simple' ? holder : model.types[holder.simpleType!]
    ) as SimpleType;
    if (as === 'list') return [formOf(item!, type.itemType!)];
    if (as === 'bytes') return type.primitive === 'hexBinary' ? 'hex' : 'base64';
    return as;
  };
  const globals = mapping.elements.flatMap(({ name }, id) =>
    name === undefined ? [] : [[name, id] as const],
  );
  const findRoot = (name: string): TypedModel['roots'][number] => {
    const found = globals.find(
      ([label, id]) => label === name || keyOf(model.elements[id]!) === name,
    );
    if (!found) throw new TypeError(`The schema has no global element named ${name}`);
    return found;
  };
  return {
    roots: roots?.map(findRoot) ?? globals,
    elements: model.elements.map((element, id) => {
      const { value } = mapping.elements[id]!;
      return {
        name: keyOf(element),
        type: element.type,
        ...(value && { form: formOf(value, element.type) }),
        ...(element.value && { default: element.value.text }),
      };
    }),
    types: model.types.map((type, id) => {
      const { name: label, value, object } = mapping.types[id]!;
      const attributes = object?.attributes.map(({ attribute, property }) => {
        const declaration = model.attributes[attribute]!;
        return {
          name: keyOf(declaration),
          property,
          form: formOf(mapping.attributes[attribute]!, declaration.type),
        };
      });
      return {
        ...(type.name && { name: keyOf(type.name), label: label! }),
        ...(value && { form: formOf(value, id) }),
        ...(object && { attributes: attributes!, slots: object.slots }),
        ...(object?.anyOrder && { anyOrder: true }),
      };
    }),
  };
}
