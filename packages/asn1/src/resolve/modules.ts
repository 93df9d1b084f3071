import { stringFacts, timeFacts } from '../builtins.js';
import { Fault } from '../diagnostics.js';
import { suggest } from '../runtime/suggest.js';
import type { ModuleSyntax, Reference } from '../syntax/ast.js';
import { ONE_WORD_TYPES } from '../syntax/keywords.js';
import type { Token } from '../syntax/lexer.js';
import type { Compilation, Definition, ModuleScope, Scope } from './meaning.js';

/** Names that need no definition. T61String and ISO646String are in the prelude. */
export const isBuiltinName = (name: string): boolean =>
  Object.hasOwn(stringFacts, name) || Object.hasOwn(timeFacts, name);

/** The key of the prelude among the modules; no module can be called this. */
export const PRELUDE = '';

export function addModule(compilation: Compilation, syntax: ModuleSyntax, name: string): void {
  const { reporter, modules } = compilation;
  const earlier = modules.get(name)?.syntax.at.source.name;
  if (earlier !== undefined) {
    reporter.error(syntax.at, `the module ${name} is also defined in ${earlier}`);
    return;
  }
  const module: ModuleScope = { name, syntax, definitions: new Map(), imports: new Map() };
  modules.set(name, module);
  for (const assignment of syntax.assignments) {
    const { at } = assignment;
    if (module.definitions.has(at.text))
      reporter.error(at, `${at.text} is defined twice in ${name}`);
    else module.definitions.set(at.text, { assignment, module, instances: new Map() });
  }
  for (const { module: from, symbols } of syntax.imports) {
    for (const { text } of symbols)
      module.imports.set(text, [...(module.imports.get(text) ?? []), from]);
  }
}

/** Modules are found by name alone: standards often cite an older version's identifier. */
function findModule({ modules }: Compilation, name: Token): ModuleScope {
  const module = modules.get(name.text);
  if (module) return module;
  const hint = suggest(name.text, modules.keys()) || ': pass its file too';
  throw new Fault(name, `the module ${name.text} is not among the schemas${hint}`);
}

function findImported(
  compilation: Compilation,
  module: ModuleScope,
  from: Token,
  name: string,
  visited: ModuleScope[],
): Definition {
  const source = findModule(compilation, from);
  const symbol = module.syntax.imports
    .find((i) => i.module === from)!
    .symbols.find((s) => s.text === name)!;
  return findExported(compilation, source, symbol, visited);
}

function findExported(
  compilation: Compilation,
  module: ModuleScope,
  name: Token,
  visited: ModuleScope[] = [],
): Definition {
  const found = visited.includes(module)
    ? undefined
    : findIn(compilation, module, name, [...visited, module]);
  if (found) return found;
  const hint = suggest(name.text, module.definitions.keys());
  throw new Fault(name, `the module ${module.name} does not define ${name.text}${hint}`);
}

function findIn(
  compilation: Compilation,
  module: ModuleScope,
  name: Token,
  visited: ModuleScope[],
): Definition | undefined {
  const own = module.definitions.get(name.text);
  if (own) return own;
  const unread = module.syntax.unread.get(name.text);
  if (unread) throw new Fault(unread.at, unread.reason);
  const [first, ...others] = (module.imports.get(name.text) ?? []).map((from) =>
    findImported(compilation, module, from, name.text, visited),
  );
  const rival = others.find((other) => other !== first);
  if (!rival) return first;
  throw new Fault(
    name,
    `${name.text} is imported from two modules: write ${first!.module.name}.${name.text} or ${rival.module.name}.${name.text}`,
  );
}

export function findDefinition(scope: Scope, { at, module: qualifier }: Reference): Definition {
  const { compilation, module } = scope;
  if (qualifier) return findExported(compilation, findModule(compilation, qualifier), at);
  const found =
    findIn(compilation, module, at, []) ??
    compilation.modules.get(PRELUDE)!.definitions.get(at.text);
  if (found) return found;
  const home = [...compilation.modules.values()].find((other) => other.definitions.has(at.text));
  const visible = [
    ...module.definitions.keys(),
    ...module.imports.keys(),
    ...(scope.bindings?.keys() ?? []),
    ...Object.keys(stringFacts),
    ...ONE_WORD_TYPES,
  ];
  const hint = home ? `; import it from ${home.name}` : suggest(at.text, visible);
  throw new Fault(at, `${at.text} is not defined${hint}`);
}

/** Reports what is wrong with a module's imports, whether or not it uses them. */
export function checkImports(compilation: Compilation, module: ModuleScope): void {
  const { reporter } = compilation;
  for (const { module: from, symbols } of module.syntax.imports) {
    const source = reporter.attempt(() => findModule(compilation, from));
    if (!source) continue;
    const { exports, unread } = source.syntax;
    for (const symbol of symbols) {
      if (isBuiltinName(symbol.text) || unread.has(symbol.text)) continue;
      const found = reporter.attempt(() => findExported(compilation, source, symbol));
      if (found && exports && !exports.some(({ text }) => text === symbol.text)) {
        reporter.warn(symbol, `the module ${source.name} does not export ${symbol.text}`);
      }
    }
  }
}
