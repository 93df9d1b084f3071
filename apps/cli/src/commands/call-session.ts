import { CallError, type CallEnd, type Connection } from '@x/call';
import { warn, type Terminal } from '../terminal.js';
import { checkRecordable, loadPrompt, playPrompt, recordCall } from './call-audio.js';
import type { CallFlags } from './call-options.js';
import { createReport, reportEnd, reportProgress, type Report } from './call-report.js';
import { openVideo } from './call-video.js';

export interface Session {
  readonly report: Report;
  /** Plays, records and reports one call. Resolves when it has ended and its file is written. */
  attend(
    connection: Connection,
    recordTo: string | undefined,
    videoTo: string | undefined,
  ): Promise<CallEnd>;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Checks the files that the flags name, before any call is made. */
export async function openSession(terminal: Terminal, flags: CallFlags): Promise<Session> {
  const prompt = flags.play === undefined ? undefined : await loadPrompt(terminal, flags.play);
  if (flags.record !== undefined && flags.record !== '-') await checkRecordable(flags.record);
  const attendVideo = await openVideo(terminal, flags);
  const report = createReport(terminal, flags.json);
  return {
    report,
    async attend(connection, recordTo, videoTo) {
      reportProgress(connection, report);
      if (flags.duration !== undefined) connection.limitDuration(flags.duration);
      connection.on('established', () => {
        if (prompt) void playPrompt(connection, prompt);
        if (!flags.dtmf) return;
        connection.sendDigits(flags.dtmf).catch((error: unknown) => {
          if (!(error instanceof CallError)) throw error;
          warn(terminal, `not every digit was sent: ${error.message}`);
        });
      });
      try {
        const work = [
          recordTo === undefined ? undefined : recordCall(terminal, connection, recordTo),
          attendVideo?.(connection, videoTo),
        ].filter((promise) => promise !== undefined);
        // Neither file is given up because the other failed.
        await Promise.allSettled(work);
        await Promise.all(work);
      } finally {
        reportEnd(connection, await connection.ended, report);
      }
      return connection.ended;
    },
  };
}

/** While `work` runs, the first Ctrl-C calls `stop`, so that peers are told and files written. */
export async function stoppable<T>(stop: () => void, work: () => Promise<T>): Promise<T> {
  const forget = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  const interrupt = (): void => {
    forget();
    stop();
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    return await work();
  } finally {
    forget();
  }
}
