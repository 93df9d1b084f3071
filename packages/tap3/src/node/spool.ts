import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Spool } from '../output/binary.js';

/** A spool in a file that is made when first written, and has no name, so nothing is left of it. */
export class TemporarySpool implements Spool {
  readonly #folder: string;
  #handle: FileHandle | undefined;

  /** The default `folder` is the system's for temporary files. */
  constructor(folder: string = tmpdir()) {
    this.#folder = folder;
  }

  async write(chunk: Uint8Array): Promise<void> {
    if (!this.#handle) {
      const path = join(this.#folder, `.xwire-${randomUUID()}`);
      this.#handle = await open(path, 'wx+', 0o600);
      await unlink(path);
    }
    await this.#handle.writeFile(chunk);
  }

  async *read(): AsyncGenerator<Uint8Array> {
    if (this.#handle) yield* this.#handle.createReadStream({ start: 0, autoClose: false });
  }

  async close(): Promise<void> {
    await this.#handle?.close();
    this.#handle = undefined;
  }
}
