import type { StartTag } from '@x/xml';
import type { ContentState } from '../automaton/content-model.js';
import type { ElementPlan, TypePlan } from './plan.js';

/** Names up to this many are counted in a list, which is faster than a map for the usual few. */
const LISTED_NAMES = 24;
const COUNTED_NAMES = 100_000;

/** What the validator knows of an element between its tags. One is reused for each depth. */
export class OpenElement {
  tag!: StartTag;
  /** Its place among the siblings of the same name, from 1. */
  index: number = 1;
  /** Absent when nothing declares it. */
  element: ElementPlan | undefined = undefined;
  /** Absent when it is not validated. */
  type: TypePlan | undefined = undefined;
  state!: ContentState;
  /** How it came to be where it is. */
  matched: 'declaration' | 'wildcard' | 'nothing' = 'declaration';
  hasXsiType: boolean = false;
  nil: boolean = false;
  /** Its text, where that is a value. */
  text: string = '';
  /** A fault in its content was reported, and further ones would only repeat it. */
  faulty: boolean = false;
  readonly #names: string[] = [];
  readonly #counts: number[] = [];
  #listed = 0;
  #others: Map<string, number> | undefined = undefined;

  get hasChildren(): boolean {
    return this.#listed > 0;
  }

  reset(tag: StartTag, index: number): void {
    this.tag = tag;
    this.index = index;
    this.element = this.type = this.#others = undefined;
    this.matched = 'declaration';
    this.hasXsiType = this.nil = this.faulty = false;
    this.text = '';
    this.#listed = 0;
  }

  /** Counts a child, and gives its place among those of its name. */
  count(name: string): number {
    const names = this.#names;
    for (let i = this.#listed - 1; i >= 0; i--) if (names[i] === name) return ++this.#counts[i]!;
    if (this.#listed < LISTED_NAMES) {
      names[this.#listed] = name;
      return (this.#counts[this.#listed++] = 1);
    }
    this.#others ??= new Map();
    const index = (this.#others.get(name) ?? 0) + 1;
    if (index > 1 || this.#others.size < COUNTED_NAMES) this.#others.set(name, index);
    return index;
  }
}

/** The path of `open[depth]`, as `/order/item[2]`. The first of a name has no index. */
export function pathOf(open: readonly OpenElement[], depth: number): string {
  let path = '';
  for (let i = 0; i <= depth; i++) {
    const { tag, index } = open[i]!;
    path += index > 1 ? `/${tag.name}[${index}]` : `/${tag.name}`;
  }
  return path;
}
