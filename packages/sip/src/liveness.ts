import type { Session } from './session.js';
import { ignore } from './timers.js';

const CHECK_INTERVAL = 5000;

/**
 * SIP has no word for a peer that dies. So when its media stops, its connection closes or it has
 * long been silent, it is sent OPTIONS in the dialog; no answer, or 481, ends the call.
 */
export function watchLiveness(session: Session): void {
  const { leg, stack } = session;
  const { connection } = leg;
  const { probeInterval = 60_000 } = stack.options;
  let heardAt = stack.clock.now();
  let [frames, flowing, probing] = [0, false, false];

  const probe = (): void => {
    if (probing) return;
    probing = true;
    session.send('OPTIONS').then(() => {
      [probing, heardAt] = [false, stack.clock.now()];
    }, ignore);
  };
  const timer = stack.clock.every(Math.min(CHECK_INTERVAL, probeInterval), () => {
    const total = Object.values(connection.statistics()).reduce(
      (sum, { received }) => sum + received.frames,
      0,
    );
    const stopped = flowing && total === frames;
    [flowing, frames] = [total > frames, total];
    if (flowing) heardAt = stack.clock.now();
    else if (stopped || stack.clock.now() - heardAt >= probeInterval) probe();
  });
  const release = session.dialog!.state.flow.hold(probe);
  connection.on('ended', () => {
    timer.cancel();
    release();
  });
}
