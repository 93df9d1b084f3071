import type { CallContext } from './context.js';

/** Ends a call whose peer has sent nothing for a while, and does not answer `probe` either. */
export function watchSilence(call: CallContext, probe: () => Promise<unknown>): void {
  const { connection } = call.leg;
  const signsOfLife = (): number =>
    Object.values(connection.statistics()).reduce(
      (total, { received, rtp }) => total + (rtp?.packetsReceived ?? received.frames),
      call.heard,
    );
  const watch = (before: number): void => {
    call.after('silence', async () => {
      if (signsOfLife() === before) await Promise.allSettled([probe()]);
      const now = signsOfLife();
      if (now !== before) watch(now);
      else connection.hangUp({ reason: 'timeout', detail: 'the peer has fallen silent' });
    });
  };
  watch(call.heard);
}
