import { parseQualified } from './fields.js';
import { headerValue, type SipMessage } from './message.js';

const decoder = /* @__PURE__ */ new TextDecoder();

/** The body as text if it has this media type, or else its first such part (RFC 5621). */
export function bodyOfType(message: SipMessage, wanted: string): string | undefined {
  if (message.body.length === 0) return undefined;
  const [type, parameters] = parseQualified(headerValue(message, 'Content-Type') ?? '');
  if (type.toLowerCase() === wanted) return decoder.decode(message.body);
  const boundary = parameters.get('boundary');
  if (!/^multipart\//i.test(type) || !boundary) return undefined;
  for (const part of decoder.decode(message.body).split(`--${boundary}`).slice(1)) {
    const blank = /\r?\n\r?\n/.exec(part);
    const partType = /^content-type[ \t]*:[ \t]*([^\s;]+)/im.exec(part.slice(0, blank?.index))?.[1];
    if (blank && partType?.toLowerCase() === wanted)
      return part.slice(blank.index + blank[0].length);
  }
  return undefined;
}
