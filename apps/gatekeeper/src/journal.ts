// What the gatekeeper writes down: its log, and its call records.
import { open } from 'node:fs/promises';
import type { CallRecord, Gatekeeper } from '@x/h323/gatekeeper';
import type { Logger } from 'pino';

/** Lines of one kind in a second. A stranger's flood is counted in the metrics, not written out. */
const LINES_A_SECOND = 20;

function throttle(limit: number): () => boolean {
  let [second, count] = [0, 0];
  return () => {
    const now = Math.floor(Date.now() / 1000);
    if (now !== second) [second, count] = [now, 0];
    return count++ < limit;
  };
}

export function logEvents(gatekeeper: Gatekeeper, log: Logger): void {
  const [mayRefuse, mayDrop, mayFail] = [
    throttle(LINES_A_SECOND),
    throttle(LINES_A_SECOND),
    throttle(1),
  ];
  gatekeeper.on('registered', ({ id, aliases, prefixes, signalling, user }) => {
    log.info({ endpoint: id, aliases, prefixes, signalling, user }, 'registered');
  });
  gatekeeper.on('unregistered', ({ id, aliases }, why) => {
    log.info({ endpoint: id, aliases, why }, 'unregistered');
  });
  gatekeeper.on('request', (request, reason, from) => {
    if (reason !== undefined && mayRefuse()) log.warn({ request, reason, from }, 'refused');
  });
  gatekeeper.on('dropped', (reason, from) => {
    if (mayDrop()) log.debug({ reason, from }, 'dropped');
  });
  gatekeeper.on('error', (error) => {
    if (mayFail()) log.error({ error: String(error) }, 'failed');
  });
}

export function recordLine(record: CallRecord): string {
  const { admitted, answered, ended } = record;
  const iso = (time: number): string => new Date(time).toISOString();
  const timed = {
    admitted: iso(admitted),
    answered: answered && iso(answered),
    ended: iso(ended),
    duration: answered && Math.max(0, Math.round(ended - answered)) / 1000,
  };
  return `${JSON.stringify({ version: 1, ...record, ...timed })}\n`;
}

export interface Records {
  readonly add: (record: CallRecord) => void;
  /** Waits until all that was added is written. */
  flush(): Promise<void>;
}

/**
 * Appends to `file`, or else to standard output. The file is opened for each batch, so it can be
 * rotated by renaming. What cannot be written is logged instead.
 */
export async function openRecords(file: string | undefined, log: Logger): Promise<Records> {
  async function write(text: string): Promise<void> {
    if (file === undefined) {
      const error = await new Promise((resolve) => process.stdout.write(text, resolve));
      if (error instanceof Error) throw error;
      return;
    }
    const handle = await open(file, 'a', 0o640);
    await handle.appendFile(text).finally(() => handle.close());
  }
  if (file === undefined) process.stdout.on('error', () => undefined);
  else await write('');

  const waiting: CallRecord[] = [];
  let written = Promise.resolve();
  return {
    add(record) {
      if (waiting.push(record) > 1) return;
      written = written.then(async () => {
        const records = waiting.splice(0);
        await write(records.map(recordLine).join('')).catch((error: unknown) => {
          log.error({ error: String(error), records }, 'cannot write call records');
        });
      });
    },
    flush: () => written,
  };
}
