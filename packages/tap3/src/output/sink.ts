import type { Group } from '../family.js';

/** Writes one text format. What a method gives is sent on in the order of the calls. */
export interface Sink {
  /** Not called for a file without a list of events. */
  head(value: Group): string;
  item(value: Group, index: number): string;
  end(value: Group): string;
}
