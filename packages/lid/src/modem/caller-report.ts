import type { CallerId } from '@x/audio';
import type { Clock, Timer } from '@x/call';

/** Milliseconds. The report has no last line, so it ends when no more come. */
const SETTLE = 100;

/** Gathers the `NMBR = …` lines that `AT+VCID=1` asks for into one message. */
export class CallerReport {
  readonly #clock: Clock;
  readonly #deliver: (message: CallerId) => void;
  readonly #fields = new Map<string, string>();
  #timer: Timer | undefined;

  constructor(clock: Clock, deliver: (message: CallerId) => void) {
    this.#clock = clock;
    this.#deliver = deliver;
  }

  /** Says whether the line is part of a report. */
  take(line: string): boolean {
    const [, tag, value = ''] = /^(DATE|TIME|NMBR|NAME|DDN_NMBR) ?= ?(.*)$/s.exec(line) ?? [];
    if (tag === undefined) return false;
    this.#fields.set(tag.slice(-4), value);
    this.#timer?.cancel();
    this.#timer = this.#clock.after(SETTLE, this.flush.bind(this));
    return true;
  }

  flush(): void {
    this.#timer?.cancel();
    if (this.#fields.size === 0) return;
    const { DATE = '', TIME = '', NMBR, NAME } = Object.fromEntries(this.#fields);
    this.#fields.clear();
    const field = (name: 'number' | 'name', value: string | undefined): Partial<CallerId> => {
      if (value !== 'P' && value !== 'O') return value ? { [name]: value } : {};
      return { [`${name}Absent`]: value === 'P' ? 'private' : 'unavailable' };
    };
    this.#deliver({
      type: 'callerId',
      ...(/^\d{8}$/.test(DATE + TIME) && { dateTime: DATE + TIME }),
      ...field('number', NMBR),
      ...field('name', NAME),
    });
  }
}
