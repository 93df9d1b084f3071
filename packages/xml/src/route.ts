import type { StartTag, XmlHandler } from './events.js';

/**
 * A handler that hands each element for which `select` gives a child handler to that handler
 * whole: start, content and end. One child can so take a group of sibling elements. Every other
 * event goes to `rest`.
 */
export function routeElements(
  select: (tag: StartTag) => XmlHandler | undefined,
  rest: XmlHandler = {},
): XmlHandler {
  const owners: XmlHandler[] = [];
  const router: XmlHandler = {
    startElement(tag) {
      const child = select(tag);
      const owner = child ?? rest;
      owners.push(owner);
      const inner = owner.startElement?.(tag);
      return typeof inner === 'object' ? inner : child;
    },
    endElement: (tag, at) => owners.pop()!.endElement?.(tag, at),
    declaration: (declaration) => rest.declaration?.(declaration),
    doctype: (doctype, at) => rest.doctype?.(doctype, at),
    text: (text, at) => rest.text?.(text, at),
    comment: (text, at) => rest.comment?.(text, at),
    processingInstruction: (target, data, at) => rest.processingInstruction?.(target, data, at),
  };
  // The parser acts on the absence of these two.
  if (rest.cdata) router.cdata = rest.cdata.bind(rest);
  if (rest.entityReference) router.entityReference = rest.entityReference.bind(rest);
  return router;
}
