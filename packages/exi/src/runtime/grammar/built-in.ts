// The grammars that need no schema (8.4), and the productions that they share with those that do.
import type { Settings } from '../options.js';
import type { QName } from '../stream/name-table.js';
import {
  AT,
  AT_ANY,
  CH,
  CM,
  CONTENT,
  DT,
  ED,
  EE,
  ER,
  NS,
  PI,
  Production,
  SAME,
  SC,
  SE,
  SE_ANY,
  State,
  XSI_TYPE,
} from './state.js';
import type { LaterProductions, ProductionParts } from './state.js';

const ignore = (): void => undefined;

const remarks = ({ comments, pis }: Settings, next: State): (Production | false)[] => [
  comments && new Production(CM, next),
  pis && new Production(PI, next),
];

/** `ChildContentItems` of 8.4.3, with which the undeclared productions of 8.5.4.4.1 end too. */
export const childContent = (settings: Settings, next: State): LaterProductions => [
  [new Production(SE_ANY, next)],
  [new Production(CH, next)],
  [settings.dtd && new Production(ER, next)],
  remarks(settings, next),
];

export const namespacesAndSelfContained = (settings: Settings, state: State): LaterProductions => [
  [settings.prefixes && new Production(NS, state)],
  [settings.selfContained && new Production(SC, state)],
];

/** CM and PI after the root have a second part each, where elsewhere they share one. */
const separately = (group: (Production | false)[]): LaterProductions => group.map((each) => [each]);

/** `DocContent` of 8.4.1 and 8.5.1. */
export function documentGrammar(settings: Settings, roots: () => ProductionParts[]): State {
  const end = new State(false, (state) => {
    state.set([new Production(ED, state)], separately(remarks(settings, state)));
  });
  return new State(false, (state) => {
    state.set(
      [...roots().map((parts) => new Production(SE, end, parts)), new Production(SE_ANY, end)],
      [[settings.dtd && new Production(DT, state)], remarks(settings, state)],
    );
  });
}

/** `FragmentContent` of 8.5.2, or without `elements` that of 8.4.2. */
export function fragmentGrammar(settings: Settings, elements?: () => ProductionParts[]): State {
  return new State(elements === undefined, (state) => {
    const named = (elements?.() ?? []).map((parts) => new Production(SE, state, parts));
    state.set(
      [...named, new Production(SE_ANY, state), new Production(ED, state)],
      separately(remarks(settings, state)),
    );
  });
}

/** Makes built-in element grammars (8.4.3). A document has many, so they share what never changes. */
export function elementGrammars(settings: Settings): () => State {
  const [startTag, content] = [new State(true, ignore), new State(true, ignore)];
  startTag.set(
    [],
    [
      [new Production(EE, SAME)],
      [new Production(AT_ANY, SAME)],
      ...namespacesAndSelfContained(settings, SAME),
      ...childContent(settings, CONTENT),
    ],
  );
  content.set([new Production(EE, SAME)], childContent(settings, SAME));
  const like = (model: State): State => {
    const state = new State(true, ignore);
    state.first = model.first.slice();
    state.later = model.later;
    state.width = model.width;
    return state;
  };
  return () => {
    const state = like(startTag);
    state.content = like(content);
    return state;
  };
}

/** Makes a built-in state learn from the generic production that has just matched in it. */
export function learn(state: State, production: Production, name?: QName, child?: State): void {
  const { kind } = production;
  const next = state.after(production);
  if (kind === SE_ANY) state.prepend(new Production(SE, next, { name, child }));
  else if (name) state.prepend(new Production(AT, next, { name }));
  else {
    const learned = kind === AT_ANY ? XSI_TYPE : kind;
    if (!state.first.some((each) => each.kind === learned))
      state.prepend(new Production(learned, next));
  }
}
