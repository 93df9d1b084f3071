import { stat } from 'node:fs/promises';
import { tell, type Terminal } from '../terminal.js';

const INTERVAL = 500;

/** The bytes in the named files together, or `undefined` when one is not a plain file. */
export async function totalSize(files: readonly string[]): Promise<number | undefined> {
  let total = 0;
  for (const file of files) {
    const info = await stat(file).catch(() => undefined);
    if (!info?.isFile()) return undefined;
    total += info.size;
  }
  return total;
}

/** A line on a terminal that says how much has been read, once a run is no longer short. */
export class Progress {
  readonly #terminal: Terminal;
  readonly #total: number | undefined;
  readonly #start = Date.now();
  #due: number;
  #done = 0;
  #isShown = false;

  constructor(terminal: Terminal, total: number | undefined, isWanted: boolean) {
    this.#terminal = terminal;
    this.#total = total;
    this.#due = isWanted && terminal.stderr.isTTY ? this.#start + 2 * INTERVAL : Infinity;
  }

  advance(bytes: number): void {
    this.#done += bytes;
    const now = Date.now();
    if (now < this.#due) return;
    this.#due = now + INTERVAL;
    const megabytes = this.#done / 1e6;
    const share = this.#total ? `${Math.floor((100 * this.#done) / this.#total)}%, ` : '';
    const speed = (1000 * megabytes) / (now - this.#start);
    this.#terminal.stderr.write(
      `\r\x1b[K${share}${megabytes.toFixed(0)} MB read, ${speed.toFixed(1)} MB/s`,
    );
    this.#isShown = true;
  }

  /** Writes a message where the line was. */
  tell(message: string): void {
    this.clear();
    tell(this.#terminal, message);
  }

  clear(): void {
    if (this.#isShown) this.#terminal.stderr.write('\r\x1b[K');
    this.#isShown = false;
  }
}

export async function* counted(
  chunks: AsyncIterable<Uint8Array>,
  onRead: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    onRead(chunk.length);
    yield chunk;
  }
}
