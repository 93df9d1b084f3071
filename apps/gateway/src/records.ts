import { appendFileSync } from 'node:fs';
import type { CallEnd, Connection, MediaStatistics, Party } from '@x/call';
import type { Logger } from 'pino';

interface MediaRecord extends Pick<MediaStatistics, 'sent' | 'received'> {
  readonly packetsLost?: number;
  readonly jitter?: number;
}

export interface LegRecord {
  readonly id: string;
  readonly protocol: string;
  readonly direction: Connection['direction'];
  readonly uri: string | undefined;
  readonly address: string | undefined;
  readonly end: CallEnd | undefined;
  readonly media: Readonly<Record<string, MediaRecord>>;
}

export interface CallRecord {
  readonly id: string;
  /** Missing for a caller who is neither listed nor authenticated. */
  readonly peer: string | undefined;
  readonly caller: Party;
  readonly called: Party;
  readonly start: string;
  readonly answer: string | undefined;
  readonly end: string;
  /** Seconds from the answer to the end. */
  readonly duration: number;
  readonly reason: CallEnd['reason'];
  readonly cause: number;
  readonly detail: string | undefined;
  readonly endedBy: 'caller' | 'callee' | 'gateway';
  /** The incoming leg, then each that was tried or transferred to. */
  readonly legs: readonly LegRecord[];
}

function legRecord(leg: Connection): LegRecord {
  const { id, protocol, direction, called, remoteAddress: remote, end } = leg;
  const media = Object.entries(leg.statistics()).map(
    ([kind, { sent, received, rtp }]) =>
      [
        kind,
        { sent, received, ...(rtp && { packetsLost: rtp.packetsLost, jitter: rtp.jitter }) },
      ] as const,
  );
  const address =
    remote && `${remote.host.includes(':') ? `[${remote.host}]` : remote.host}:${remote.port}`;
  return {
    id,
    protocol,
    direction,
    uri: called.uri,
    address,
    end,
    media: Object.fromEntries(media),
  };
}

export function callRecord(
  legs: readonly [incoming: Connection, ...Connection[]],
  outcome: Pick<CallRecord, 'peer' | 'endedBy'> & { readonly end: CallEnd },
): CallRecord {
  const [{ id, caller, called, times, clock }] = legs;
  const [answered, now] = [times.established, clock.now()];
  const date = (time: number): string => new Date(time).toISOString();
  const {
    peer,
    endedBy,
    end: { reason, cause, detail },
  } = outcome;
  return {
    id,
    peer,
    caller,
    called,
    start: date(times.setup!),
    answer: answered === undefined ? undefined : date(answered),
    end: date(now),
    duration: Math.round(now - (answered ?? now)) / 1000,
    reason,
    cause,
    detail,
    endedBy,
    legs: legs.map(legRecord),
  };
}

/**
 * Appends each record to `file` as a line of JSON. The file is opened each time, so it can be rotated
 * at any moment. With no file, or when it cannot be written, the record goes to the log.
 */
export function createRecorder(
  file: string | undefined,
  log: Logger,
): (record: CallRecord) => void {
  const append = (text: string): void => {
    appendFileSync(file!, text, { mode: 0o640 });
  };
  if (file !== undefined) append('');
  return (record) => {
    const { id, peer, reason, cause, duration } = record;
    log.info(
      { call: id, peer, reason, cause, duration, ...(file === undefined && { record }) },
      'call ended',
    );
    try {
      if (file !== undefined) append(`${JSON.stringify(record)}\n`);
    } catch (error) {
      log.error({ error: (error as Error).message, record }, 'cannot write a call record');
    }
  };
}
