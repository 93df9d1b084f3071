import { Fault, type Reporter, type Source } from '../diagnostics.js';
import type { Assignment, ModuleSyntax, Parameter } from './ast.js';
import { parseClass } from './class.js';
import { Cursor } from './cursor.js';
import { NOT_A_TYPE } from './keywords.js';
import { tokenize, type Token } from './lexer.js';
import { parseType } from './type.js';
import { parseValue } from './value.js';

function parseName(cursor: Cursor, expected: string): Token {
  const { kind, text } = cursor.peek();
  const isName = kind === 'lower' || (kind === 'upper' && !NOT_A_TYPE.has(text));
  return isName ? cursor.next() : cursor.fail(expected);
}

function parseSymbols(cursor: Cursor): Token[] {
  const symbols: Token[] = [];
  do {
    symbols.push(parseName(cursor, 'a name'));
    cursor.accept('{', '}');
  } while (cursor.accept(','));
  return symbols;
}

function parseImports(cursor: Cursor): ModuleSyntax['imports'] {
  const imports: ModuleSyntax['imports'] = [];
  while (!cursor.accept(';')) {
    const symbols = parseSymbols(cursor);
    cursor.expect('FROM', '"," or "FROM"');
    imports.push({ module: cursor.expectKind('upper', "a module's name"), symbols });
    // X.680 13.16: a value reference here identifies the module unless it starts the next list.
    const startsList = cursor.is(',', 1) || cursor.is('FROM', 1) || cursor.is('{', 1);
    if (cursor.is('{')) cursor.block();
    else if (cursor.peek().kind === 'lower' && !startsList) cursor.next();
    if (!cursor.accept('WITH', 'SUCCESSORS')) cursor.accept('WITH', 'DESCENDANTS');
  }
  return imports;
}

function parseParameter(cursor: Cursor): Parameter {
  if (cursor.is(',', 1) || cursor.is('}', 1)) return { at: parseName(cursor, 'a parameter') };
  const governor = parseType(cursor);
  cursor.expect(':');
  return { at: parseName(cursor, 'a parameter'), governor };
}

function parseAssignmentHead(cursor: Cursor): Omit<Assignment, 'body'> {
  const head: Omit<Assignment, 'body'> = { at: parseName(cursor, 'a definition or "END"') };
  if (cursor.is('{')) head.parameters = cursor.list(() => parseParameter(cursor));
  if (head.at.kind === 'lower' && cursor.is('::=')) {
    throw new Fault(
      head.at,
      "a type's name starts with a capital letter, and a value needs a type",
    );
  }
  if (!cursor.is('::=')) {
    if (cursor.peek().kind === 'symbol' && !cursor.is('[')) cursor.fail('"::="');
    head.governor = parseType(cursor);
  }
  cursor.expect('::=');
  return head;
}

function parseAssignment(cursor: Cursor, module: ModuleSyntax): void {
  if (cursor.is('MACRO', 1)) {
    const at = cursor.next();
    while (!cursor.atEnd && !cursor.accept('END')) cursor.next();
    cursor.reporter.warn(at, `the macro ${at.text} is passed over: ASN.1 dropped macros in 1994`);
    module.unread.set(at.text, {
      at,
      reason: `the macro ${at.text} is used, which is not supported`,
    });
    return;
  }
  const head = parseAssignmentHead(cursor);
  const parseBody = head.governor ? parseValue : cursor.is('CLASS') ? parseClass : parseType;
  module.assignments.push({ ...head, body: parseBody(cursor) });
}

/** After a fault, moves to the next line that starts a definition or ends the module. */
function recover(cursor: Cursor, failedAt: number): void {
  for (cursor.index = Math.max(cursor.index, failedAt + 1); !cursor.atEnd; cursor.index++) {
    const { source, offset, kind } = cursor.peek();
    if (cursor.is('END')) return;
    const start = source.text.slice(Math.max(0, offset - 100), offset);
    if ((kind !== 'upper' && kind !== 'lower') || !/\n\s*$/.test(start)) continue;
    const index = cursor.index;
    try {
      const { governor } = parseAssignmentHead(cursor);
      // The last word of a broken definition would pass for a name that the next one governs.
      const between = source.text.slice(offset, governor?.at.offset ?? offset);
      if (!between.includes('\n')) return;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
    } finally {
      cursor.index = index;
    }
  }
}

function parseHeader(cursor: Cursor): ModuleSyntax {
  const at = cursor.expectKind('upper', 'a module, which starts "Name DEFINITIONS ::= BEGIN"');
  if (cursor.is('{')) cursor.block();
  if (cursor.peek().kind === 'cstring') cursor.next();
  cursor.expect('DEFINITIONS', '"DEFINITIONS", as in "Name DEFINITIONS ::= BEGIN"');
  const instructions = cursor.is('INSTRUCTIONS', 1) && !cursor.is('TAG');
  if (cursor.is('INSTRUCTIONS', 1)) cursor.index += 2;
  const modes = ['EXPLICIT', 'IMPLICIT', 'AUTOMATIC'] as const;
  const tagging = modes.find((mode) => cursor.accept(mode, 'TAGS')) ?? 'EXPLICIT';
  const extensibilityImplied = cursor.accept('EXTENSIBILITY', 'IMPLIED');
  cursor.expect('::=');
  cursor.expect('BEGIN');
  const module: ModuleSyntax = {
    at,
    tagging,
    instructions,
    extensibilityImplied,
    imports: [],
    assignments: [],
    unread: new Map(),
  };
  if (cursor.accept('EXPORTS')) {
    if (!cursor.accept('ALL')) module.exports = cursor.is(';') ? [] : parseSymbols(cursor);
    cursor.expect(';', '"," or ";"');
  }
  if (cursor.accept('IMPORTS')) module.imports = parseImports(cursor);
  return module;
}

function parseBody(cursor: Cursor, module: ModuleSyntax): void {
  while (!cursor.atEnd && !cursor.is('END') && !cursor.reporter.isFull) {
    const { index } = cursor;
    const first = cursor.peek();
    if (cursor.is('ENCODING-CONTROL')) {
      cursor.reporter.warn(first, 'encoding instructions are not applied');
      while (!cursor.is('END') && cursor.peek().kind !== 'end') cursor.next();
      return;
    }
    try {
      parseAssignment(cursor, module);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      cursor.reporter.error(error.place, error.message);
      // Its uses report the same fault, which shows once, and not an unknown name.
      module.unread.set(first.text, { at: { ...first, ...error.place }, reason: error.message });
      recover(cursor, index);
    }
  }
}

/** The modules of one file, or `undefined` when one could not be read at all. */
export function parseModules(source: Source, reporter: Reporter): ModuleSyntax[] | undefined {
  const tokens = tokenize(source, reporter);
  const span = { tokens, start: 0, end: tokens.length - 1 };
  const modules: ModuleSyntax[] = [];
  let cursor = new Cursor(span, reporter);
  return reporter.attempt(() => {
    do {
      const module = parseHeader(cursor);
      cursor = new Cursor({ ...span, start: cursor.index }, reporter, module.instructions);
      parseBody(cursor, module);
      modules.push(module);
      if (!cursor.accept('END'))
        reporter.error(cursor.peek(), `the module ${module.at.text} has no "END"`);
    } while (!cursor.atEnd && !reporter.isFull);
    return modules;
  });
}
