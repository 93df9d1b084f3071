// Converts many files, into a folder or one after another into one output.
import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { mkdir, rename, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { convertTap } from '@x/tap3';
import { Failure, UsageError } from '../failure.js';
import { withOutput } from '../output.js';
import type { Terminal } from '../terminal.js';
import { inThisThread, inWorker, type Settings } from './tap3-job.js';
import type { Progress } from './tap3-progress.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface Batch {
  files: readonly string[];
  settings: Settings;
  /** Worker threads; with 1, the main thread does the work. */
  threads: number;
  progress: Progress;
}

/** Runs `work` with a folder for drafts, which is gone afterwards, also after a signal. */
async function withDrafts(parent: string, work: (folder: string) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(parent, '.xwire-'));
  const remove = (): void => {
    rmSync(folder, { recursive: true, force: true });
    for (const signal of SIGNALS) process.off(signal, interrupt);
    process.off('exit', remove);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    remove();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.prependListener(signal, interrupt);
  process.on('exit', remove);
  try {
    await work(folder);
  } finally {
    remove();
  }
}

/** Converts each file, and hands the drafts of those that succeed to `place`, in their order. */
async function convertAll(
  { files, settings, threads, progress }: Batch,
  folder: string,
  header: boolean,
  place: (draft: string, index: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  let failed = 0;
  let placing = Promise.resolve();
  const work = async (): Promise<void> => {
    const runner = (threads > 1 ? inWorker : inThisThread)(settings);
    try {
      while (next < files.length) {
        const index = next++;
        const [input, draft] = [files[index]!, join(folder, String(index))];
        const outcome = runner.run(
          { input, draft, header },
          {
            warn: (message) => {
              progress.tell(`warning: ${input}: ${message}`);
            },
            advance: (bytes) => {
              progress.advance(bytes);
            },
          },
        );
        placing = Promise.all([outcome, placing]).then(async ([failure]) => {
          if (failure === undefined) await place(draft, index);
          else {
            failed++;
            progress.tell(
              `error: ${failure.startsWith(`${input}: `) ? '' : `${input}: `}${failure}`,
            );
          }
          await rm(draft, { force: true });
        });
        // The fault is thrown where `placing` is awaited; until then no more files are begun.
        placing.catch(() => (next = files.length));
        await outcome;
      }
    } finally {
      await runner.close();
    }
  };
  await Promise.allSettled(Array.from({ length: threads }, work));
  await placing;
  if (failed > 0) throw new Failure(`${failed} of ${files.length} files could not be converted`);
}

/** Each output is named for its input, with the format in place of an ending that names one. */
export async function convertIntoFolder(batch: Batch, folder: string): Promise<void> {
  const { files, settings } = batch;
  const targets = files.map((file) =>
    join(folder, `${basename(file).replace(/\.(?:ber|hex|json|xml)$/i, '')}.${settings.to}`),
  );
  const taken = new Set(files.map((file) => resolve(file)));
  for (const target of targets) {
    if (taken.has(resolve(target)))
      throw new UsageError(`${target} would replace an input, or the output of another`);
    taken.add(resolve(target));
  }
  await mkdir(folder, { recursive: true });
  await withDrafts(folder, (drafts) =>
    convertAll(batch, drafts, true, (draft, index) => rename(draft, targets[index]!)),
  );
}

/** A file that fails adds nothing. With `-o` there is then no output at all. */
export function convertIntoOne(batch: Batch, terminal: Terminal, output?: string): Promise<void> {
  return withOutput(terminal, output, async (write) => {
    // A file without events gives the header alone.
    if (batch.settings.to === 'csv')
      for await (const header of convertTap('{"notification":{}}', { to: 'csv' }))
        await write(header);
    await withDrafts(await scratchFor(output), (drafts) =>
      convertAll(batch, drafts, false, async (draft) => {
        for await (const chunk of createReadStream(draft)) await write(chunk as Uint8Array);
      }),
    );
  });
}

/** Temporary data goes beside an output file, whose disk must have room for it anyway. */
export async function scratchFor(output: string | undefined): Promise<string> {
  if (output === undefined || output === '-') return tmpdir();
  const existing = await stat(output).catch(() => undefined);
  return existing && !existing.isFile() ? tmpdir() : dirname(output);
}
