// ID, IDREF and ENTITY values (part 1, 3.3.4 and 3.15.5).
import { describeValue } from '@x/bitstream';
import { detach, type Doctype, type Position, type StartTag } from '@x/xml';
import type { Datatype } from '../datatype/datatypes.js';
import { itemsOf } from '../datatype/white-space.js';
import type { Report } from './violation.js';

/** A place to report on later. */
export interface Place extends Position {
  readonly path: string;
}

export class References {
  doctype: Doctype | undefined = undefined;
  /** The references whose ID has not come yet. */
  readonly dangling: Map<string, Place[]> = new Map();
  /** The line of each ID. */
  readonly #ids = new Map<string, number>();
  readonly #report: Report;
  readonly #here: (attribute?: string) => Place;

  constructor(report: Report, here: (attribute?: string) => Place) {
    this.#report = report;
    this.#here = here;
  }

  /** Takes note of a valid value. */
  note(datatype: Datatype, raw: string, tag: StartTag, attribute: string | undefined): void {
    if (!datatype.hasReferences) return;
    const text = datatype.normalise(raw, tag.scope);
    if (datatype.members) this.note(datatype.memberFor(raw, tag.scope)!, raw, tag, attribute);
    else if (datatype.item)
      for (const item of itemsOf(text)) this.note(datatype.item, item, tag, attribute);
    else if (datatype.type.builtin === 'ID') {
      const line = this.#ids.get(text);
      if (line === undefined) this.#ids.set(detach(text), tag.line);
      else
        this.#report(
          tag,
          'an ID that is unique',
          `${describeValue(text)}, as on line ${line}`,
          attribute,
        );
      this.dangling.delete(text);
    } else if (datatype.type.builtin === 'ENTITY') {
      if (this.doctype?.entities.get(text)?.notation !== undefined) return;
      this.#report(
        tag,
        'the name of an unparsed entity in the DTD',
        describeValue(text),
        attribute,
      );
    } else if (!this.#ids.has(text)) {
      const places = this.dangling.get(text);
      if (places) places.push(this.#here(attribute));
      else this.dangling.set(detach(text), [this.#here(attribute)]);
    }
  }
}
