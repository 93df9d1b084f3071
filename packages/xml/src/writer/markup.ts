// Markup that has no escapes, so that it is checked instead.
import { CodecError, describeValue } from '@x/bitstream';
import { isName, isNcName } from '../characters.js';
import type { XmlHandler } from '../events.js';
import type { NamespaceScope } from '../namespaces.js';
import { XmlParser } from '../parser/parser.js';
import { escapeAttribute, refuse, requireCharacters } from './escape.js';

/** A DOCTYPE to write. The parser's `Doctype` is one. */
export interface WritableDoctype {
  readonly name: string;
  readonly publicId?: string | undefined;
  readonly systemId?: string | undefined;
  readonly internalSubset?: string | undefined;
}

export function commentMarkup(text: string): string {
  if (/--|-$/.test(requireCharacters(text, 'the comment'))) {
    refuse('a comment cannot hold "--" or end in "-"');
  }
  return `<!--${text}-->`;
}

export function instructionMarkup(target: string, data: string): string {
  if (!isNcName(requireCharacters(target, 'the target')) || /^xml$/i.test(target)) {
    refuse(`${describeValue(target)} cannot be the target of a processing instruction`);
  }
  if (requireCharacters(data, 'the data').includes('?>')) {
    refuse('a processing instruction cannot hold "?>"');
  }
  return `<?${target}${data && ' '}${data}?>`;
}

/** A parser that checks output, and spends what the output needs. */
export function checker(handler: XmlHandler = {}): XmlParser {
  const limits = { maxDepth: Infinity, maxLength: Infinity };
  return new XmlParser({ entityReference: () => undefined, ...handler }, { limits });
}

/** Runs a check of the caller's markup. Its positions count from after `skipped` lines. */
export function blame(what: string, check: () => void, skipped?: number): void {
  try {
    check();
  } catch (cause) {
    if (!(cause instanceof CodecError)) throw cause;
    const reason = `${what} is not well-formed: ${cause.reason}`;
    const at = skipped === undefined ? {} : { line: cause.line! - skipped, column: cause.column };
    throw new CodecError('invalid-value', { reason, cause, ...at });
  }
}

function literal(text: string): string {
  if (!requireCharacters(text, 'the identifier').includes('"')) return ` "${text}"`;
  return text.includes("'") ? refuse('an identifier cannot hold both quotes') : ` '${text}'`;
}

export function doctypeMarkup(doctype: WritableDoctype): string {
  const { name, publicId, systemId, internalSubset } = doctype;
  if (!isName(requireCharacters(name, 'the name'))) {
    refuse(`${describeValue(name)} is not an XML name`);
  }
  let markup = `<!DOCTYPE ${name}`;
  if (publicId !== undefined) markup += ` PUBLIC${literal(publicId)}${literal(systemId ?? '')}`;
  else if (systemId !== undefined) markup += ` SYSTEM${literal(systemId)}`;
  markup += internalSubset === undefined ? '>' : ` [${internalSubset}]>`;
  let subset: string | undefined;
  blame('the DOCTYPE', () => {
    checker({ doctype: (read) => (subset = read.internalSubset) }).end(`${markup}<_/>`);
  });
  if (subset !== internalSubset?.replace(/\r\n?/g, '\n')) {
    refuse('the internal subset closes the DOCTYPE');
  }
  return markup;
}

/** Checks that `fragment` is balanced content, given the namespaces and DTD around it. */
export function checkContent(fragment: string, scope: NamespaceScope, prolog: string): void {
  let start = `${prolog}<fragment`;
  for (const [prefix, namespace] of scope.bindings()) {
    start += ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(namespace)}"`;
  }
  start += '>\n';
  const check = (): void => {
    checker().end(`${start}${fragment}</fragment>`);
  };
  blame('the fragment', check, start.split(/\r\n?|\n/).length - 1);
}

/** Checks that `fragment` is one element, with at most comments and instructions around it. */
export function checkRoot(fragment: string): void {
  const check = (): void => {
    const doctype = (): never => refuse('it has a DOCTYPE');
    checker({ doctype }).end(`\n${fragment}`);
  };
  blame('the fragment', check);
}
