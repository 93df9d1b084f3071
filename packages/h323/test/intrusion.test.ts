import { describe, expect, test } from 'vitest';
import { scene, URI } from './scene.js';
import { THIRD, withThird } from './third-party.js';

describe('intrusion', () => {
  /** The third endpoint is in a call with the callee, on which the caller intrudes. */
  async function intrude(intrusion, wanted, unwanted) {
    const s = await scene(
      {},
      { services: { chooseIntrusion: (_, __, [call]) => call, ...wanted } },
    );
    const third = await withThird(s, { services: unwanted });
    const busy = s.callee.dial(THIRD);
    const other = await third.next();
    await s.until(Promise.all([other.answer(), busy.established]));
    const intruder = s.caller.dial(URI, { intrusion });
    await s.until(() => s.offered.length > 0 || intruder.end);
    const [offered] = s.offered;
    if (offered) await s.until(Promise.all([offered.answer(), intruder.established]));
    await s.simulation.advance(200);
    return { s, busy, other, intruder, offered };
  }
  const OPEN = { protectionLevel: 0 };

  test.each([
    [1, 0, 0, 'intruded'],
    [3, 2, 2, 'intruded'],
    [2, 2, 0, 'refused'],
    [2, 0, 2, 'refused'],
    [3, undefined, 0, 'refused'],
    [3, 0, undefined, 'refused'],
  ])('level %s against protection %s and %s is %s', async (level, wanted, unwanted, status) => {
    const { intruder, other } = await intrude(
      { action: 'join', level },
      { protectionLevel: wanted },
      { protectionLevel: unwanted },
    );
    expect(intruder.h450.intrusion).toBe(status);
    expect(intruder.end?.reason).toBe(status === 'refused' ? 'busy' : undefined);
    expect(other.h450.intrusion).toBe(status === 'refused' ? undefined : status);
  });

  test('the application may refuse', async () => {
    const { intruder, other } = await intrude(
      { action: 'release', level: 3 },
      { ...OPEN, chooseIntrusion: () => undefined },
      OPEN,
    );
    expect([intruder.h450.intrusion, other.end]).toEqual(['refused', undefined]);
  });

  test('an isolated party is back when the intruder leaves', async () => {
    const { s, busy, other, intruder, offered } = await intrude(
      { action: 'join', level: 1 },
      OPEN,
      OPEN,
    );
    expect(offered.h450.intrudesOn.call).toBe(busy);
    await s.until(intruder.h450.escalateIntrusion('isolate'));
    await s.until(() => other.held.remote);
    intruder.hangUp();
    await s.until(() => !other.held.remote && other.h450.intrusion === 'ended');
    await s.expectAudio([busy, other]);
  });

  test.each(['release', 'join'])('the other party is cut off after %s', async (action) => {
    const { s, other, intruder } = await intrude({ action, level: 1 }, OPEN, OPEN);
    if (action === 'join') await s.until(intruder.h450.escalateIntrusion('release'));
    await s.until(other.ended);
    expect([other.h450.intrusion, intruder.h450.intrusion, intruder.end]).toEqual([
      'released',
      'released',
      undefined,
    ]);
  });

  test.each([
    [true, true, 'monitoring'],
    [true, false, 'refused'],
    [false, true, 'refused'],
  ])('silent monitoring needs the consent of both: %s, %s', async (wanted, unwanted, status) => {
    const [ours, theirs] = [wanted, unwanted].map((silentMonitoring) => ({
      ...OPEN,
      silentMonitoring,
    }));
    const { intruder, other } = await intrude({ action: 'monitor', level: 1 }, ours, theirs);
    expect([intruder.h450.intrusion, other.h450.intrusion]).toEqual([status, undefined]);
  });

  test('on a side that is free it is an ordinary call', async () => {
    const s = await scene({}, { services: { ...OPEN, chooseIntrusion: () => undefined } });
    const [outgoing] = await s.connect({ intrusion: { action: 'join', level: 1 } });
    expect(outgoing.h450.intrusion).toBe('not-busy');
  });
});
