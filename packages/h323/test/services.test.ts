import { generateTone, singleTone } from '@x/audio';
import { bridge, CallError, onwardOptions, record } from '@x/call';
import { messageTypes } from '@x/q931';
import { describe, expect, test } from 'vitest';
import { MWIActivateArg } from '../src/messages.js';
import {
  CTCompleteArg,
  DivertingLegInformation1Arg,
  H4501SupplementaryService,
} from '../src/messages.js';
import { scene, URI } from './scene.js';
import { THIRD, withThird } from './third-party.js';

const apdus = (s, side) =>
  s.sent[side]
    .flatMap(({ pdu }) => pdu?.h4501SupplementaryService ?? [])
    .flatMap((bytes) => H4501SupplementaryService.decode(bytes).serviceApdu.rosApdus);
const opcodes = (s, side) => apdus(s, side).flatMap(({ invoke }) => invoke?.opcode.local ?? []);
const failure = (s, request) =>
  s.until(
    request.then(
      () => 'no failure',
      (error) => error,
    ),
  );
const withoutH450 = {
  hooks: () => ({ receive: ({ pdu }) => void delete pdu.h4501SupplementaryService }),
};
/** Puts an invocation in each Notify. */
const injecting = (local, $raw) => ({
  hooks: () => ({
    send({ type, pdu }) {
      if (type !== messageTypes.notify) return;
      const invoke = { invokeId: 1, opcode: { local }, argument: { $raw, rules: 'aper' } };
      pdu.h4501SupplementaryService = [
        H4501SupplementaryService.encode({ serviceApdu: { rosApdus: [{ invoke }] } }),
      ];
    },
  }),
});
const acceptTransfers = (call, endpoint, placed = []) => {
  call.on('transfer', (request) => {
    placed.push(endpoint.dial(request.target, request.options));
    request.accept(placed.at(-1));
  });
  return placed;
};

describe('hold', () => {
  test.each([
    ['near-end', [101, 102]],
    ['remote-end', [103, 104]],
    ['empty-capabilities', []],
  ])('%s', async (hold, codes) => {
    const s = await scene({ hold });
    const [holder, held] = await s.connect();
    await s.until(holder.hold());
    await s.until(() => held.held.remote);
    expect(await s.hears(held, holder)).toBe(false);
    await s.until(holder.retrieve());
    await s.until(() => !held.held.remote);
    await s.simulation.advance(200);
    await s.expectAudio([holder, held]);
    expect(opcodes(s, 'caller')).toEqual(codes);
  });

  test('hold media plays in a loop until the call is retrieved', async () => {
    const s = await scene({
      services: { holdMedia: generateTone(singleTone(440, { duration: 100 })) },
    });
    const [holder, held] = await s.connect();
    const loud = async () => {
      const stop = new AbortController();
      await s.simulation.advance(300);
      const heard = record(held, { signal: stop.signal });
      await s.simulation.advance(1000);
      stop.abort();
      return (await heard).filter((sample) => Math.abs(sample) > 500).length;
    };
    await s.until(holder.hold());
    expect(await loud()).toBeGreaterThan(4000);
    await s.until(holder.retrieve());
    expect(await loud()).toBe(0);
  });

  test('a peer with no H.450 can be held at the near end only', async () => {
    const s = await scene({}, withoutH450);
    const [far] = await s.connect({ hold: 'remote-end' });
    expect(await failure(s, far.hold())).toMatchObject({ reason: 'timeout' });
    const [holder, held] = await s.connect();
    await s.until(holder.hold());
    expect(await s.hears(held, holder)).toBe(false);
  });

  test('hold media that cannot be read fails the hold, and not the call', async () => {
    const s = await scene({ services: { holdMedia: Uint8Array.of(1, 2, 3) } });
    const legs = await s.connect();
    expect(await failure(s, legs[0].hold())).toMatchObject({ name: 'CodecError' });
    await s.expectAudio(legs);
  });

  test('it crosses a bridge', async () => {
    const s = await scene();
    const third = await withThird(s);
    const [outgoing, middle] = await s.ring();
    bridge(middle, s.callee.dial(THIRD, onwardOptions(middle)));
    const far = await third.next();
    await s.until(Promise.all([far.answer(), outgoing.established]));
    await s.until(outgoing.hold());
    await s.until(() => far.held.remote);
    await s.until(outgoing.retrieve());
    await s.until(() => !far.held.remote);
    await s.expectAudio([outgoing, far]);
  });
});

describe('transfer', () => {
  test('a blind one names who transferred, and a failed one leaves the call up', async () => {
    const s = await scene({ aliases: ['100'] });
    const third = await withThird(s);
    const [transferor, transferred] = await s.connect();
    const placed = acceptTransfers(transferred, s.callee);
    const first = failure(
      s,
      transferor.transfer(THIRD).finally(() => stop()),
    );
    const stop = third.endpoint.on('incoming', (call) => call.hangUp('busy'));
    expect((await first).message).toMatch(/establishmentFailure/);
    await s.expectAudio([transferor, transferred]);
    third.offered.length = 0;
    const second = transferor.transfer('h323:300@198.51.100.3');
    const target = await third.next();
    expect([target.called.number, target.redirectedBy]).toEqual(['300', { number: '100' }]);
    await s.until(Promise.all([target.answer(), second]));
    expect([transferor.end.reason, transferred.end.reason]).toEqual(['transferred', 'transferred']);
    await s.simulation.advance(300);
    await s.expectAudio([placed[1], target]);
  });

  async function consult(s, third) {
    const [primary, transferred] = await s.connect();
    const secondary = s.caller.dial(THIRD);
    const consulted = await third.next();
    await s.until(Promise.all([consulted.answer(), secondary.established]));
    return { primary, transferred, secondary, consulted };
  }

  test('after consultation the new call takes the place of the other', async () => {
    const s = await scene();
    const third = await withThird(s);
    const { primary, transferred, secondary, consulted } = await consult(s, third);
    const placed = acceptTransfers(transferred, s.callee);
    let next;
    consulted.on('replaced', (call) => void (next = call).answer());
    await s.until(Promise.all([primary.transfer(secondary), secondary.ended]));
    expect([third.offered, consulted.end.reason]).toEqual([[], 'transferred']);
    await s.simulation.advance(300);
    await s.expectAudio([placed[0], next]);
  });

  test('a refused one is abandoned, and its identity is then worthless', async () => {
    const s = await scene();
    const third = await withThird(s);
    const { primary, transferred, secondary, consulted } = await consult(s, third);
    let asked;
    transferred.on('transfer', (request) => (asked = request));
    expect(await failure(s, primary.transfer(secondary))).toMatchObject({ reason: 'rejected' });
    await s.simulation.advance(200);
    expect(await s.until(s.callee.dial(asked.target, asked.options).ended)).toMatchObject({
      reason: 'rejected',
    });
    expect([third.offered, consulted.end, opcodes(s, 'caller')]).toEqual([
      [],
      undefined,
      [7, 9, 8],
    ]);
  });

  test.each([
    ['padded', [0, 0, 1, 1, 0, 0x63, 0x30]],
    ['not padded', [0, 1, 1, 0, 0x63, 0x30]],
  ])('an empty call identity is read when it is %s', async (_, bytes) => {
    const s = await scene(injecting(9, Uint8Array.from(bytes)));
    const [outgoing, incoming] = await s.connect();
    const targets = [];
    incoming.on('transfer', ({ target }) => targets.push(target));
    outgoing.h323.send(messageTypes.notify);
    await s.simulation.advance(100);
    expect(targets).toEqual(['h323:300']);
  });

  test('a peer that never answers leaves the call up', async () => {
    const s = await scene({}, withoutH450);
    const legs = await s.connect();
    expect(await failure(s, legs[0].transfer(THIRD))).toMatchObject({ reason: 'timeout' });
    await s.expectAudio(legs);
  });
});

describe('diversion', () => {
  test('the reason and the count go with the call', async () => {
    const s = await scene({}, { aliases: ['200'] });
    const third = await withThird(s, { aliases: ['300'] });
    const [outgoing, incoming] = await s.ring();
    await s.until(incoming.h450.divert(THIRD, 'busy'));
    expect(outgoing.end).toMatchObject({ reason: 'forwarded', forwardedTo: THIRD });
    s.caller.dial(THIRD, { diversion: outgoing.h450.diversion });
    const target = await third.next();
    expect(target.h450.diversion).toEqual({ reason: 'busy', count: 1, from: { number: '200' } });
    expect(target.redirectedBy).toEqual({ number: '200' });
  });

  test('the caller may refuse, and a loop ends', async () => {
    const s = await scene({ services: { mayDivert: (_, target) => target !== THIRD } });
    const [outgoing, incoming] = await s.ring();
    expect(await failure(s, incoming.h450.divert(THIRD))).toMatchObject({ reason: 'rejected' });
    await s.until(Promise.all([incoming.answer(), outgoing.established]));
    const [, looping] = await s.ring({ diversion: { reason: 'unconditional', count: 15 } });
    expect(await failure(s, looping.h450.divert(URI))).toMatchObject({ reason: 'loop' });
  });
});

test('notices of a diversion and a transfer made elsewhere rename the peer', async () => {
  const address = (dialledDigits) => ({ destinationAddress: [{ dialledDigits }] });
  let invoke;
  const send = ({ type, pdu }) => {
    if (type !== messageTypes.facility || !invoke) return;
    pdu.h4501SupplementaryService = [
      H4501SupplementaryService.encode({ serviceApdu: { rosApdus: [{ invoke }] } }),
    ];
    invoke = undefined;
  };
  const s = await scene({}, { hooks: () => ({ send }) });
  const [outgoing, incoming] = await s.ring();
  const tell = async (local, $raw) => {
    invoke = { invokeId: 1, opcode: { local }, argument: { $raw, rules: 'aper' } };
    incoming.h323.send(messageTypes.facility);
    await s.simulation.advance(100);
    return outgoing.called.number;
  };
  const diverted = {
    diversionReason: 'cfu',
    subscriptionOption: 'notificationWithDivertedToNr',
    nominatedNr: address('7'),
  };
  expect(await tell(20, DivertingLegInformation1Arg.encode(diverted))).toBe('7');
  await s.until(Promise.all([incoming.answer(), outgoing.established]));
  expect(
    await tell(
      12,
      CTCompleteArg.encode({ endDesignation: 'primaryEnd', redirectionNumber: address('8') }),
    ),
  ).toBe('8');
});

test('a caller is told that its call waits', async () => {
  const s = await scene();
  const [outgoing, incoming] = await s.ring();
  incoming.h450.alertWaiting(2);
  await s.until(() => outgoing.phase === 'alerting');
  expect(outgoing.h450.waiting).toEqual({ others: 2 });
  await s.until(Promise.all([incoming.answer(), outgoing.established]));
  expect(outgoing.h450.waiting).toBeUndefined();
});

describe('message waiting', () => {
  test('it is indicated and put out, and no call is offered', async () => {
    const told = [];
    const onMessageWaiting = ({ number }, messages) => {
      if (number !== '200') throw new CallError('not-found');
      told.push(messages);
    };
    const s = await scene({}, { services: { onMessageWaiting } });
    const indicate = (user, messages) =>
      s.caller.messageWaiting.indicate(`h323:${user}@198.51.100.2`, messages);
    const messages = {
      service: 'email',
      count: 3,
      from: { number: '555' },
      timestamp: '20260102030405Z',
      priority: 1,
    };
    await s.until(indicate(200, messages));
    await s.until(indicate(200, { count: 0 }));
    expect(await failure(s, indicate(201, {}))).toMatchObject({ reason: 'not-found' });
    await s.simulation.advance(200);
    expect(told).toEqual([messages, { service: 'speech', count: 0 }]);
    expect([s.offered, s.callee.connections.size]).toEqual([[], 0]);
    expect(s.names('caller')).not.toContain('terminalCapabilitySet');
  });

  test('a caller is not heard before it is admitted', async () => {
    const argument = MWIActivateArg.encode({
      servedUserNr: { destinationAddress: [] },
      basicService: 'speech',
    });
    let [told, admit] = [0, undefined];
    const s = await scene(injecting(80, argument), {
      services: { onMessageWaiting: () => told++ },
      hooks: () => ({ admit: () => new Promise((resolve) => (admit = resolve)) }),
    });
    const outgoing = s.caller.dial(URI);
    for (const expected of [0, 1]) {
      await s.simulation.advance(200);
      outgoing.h323.send(messageTypes.notify);
      await s.simulation.advance(200);
      expect(told).toBe(expected);
      admit();
    }
  });

  test('a message centre is asked, and an endpoint that is none says so', async () => {
    let waiting = [{ service: 'speech', count: 2 }];
    const s = await scene(
      { aliases: ['100'] },
      { services: { listMessages: ({ number }) => (number === '100' ? waiting : []) } },
    );
    await withThird(s);
    const ask = (uri) => s.caller.messageWaiting.interrogate(uri);
    expect(await s.until(ask(URI))).toEqual(waiting);
    waiting = [];
    expect(await s.until(ask(URI))).toEqual([]);
    expect(await failure(s, ask(THIRD))).toMatchObject({ reason: 'unsupported' });
    expect(await failure(s, ask('h323:198.51.100.3:9'))).toMatchObject({ reason: 'unreachable' });
  });
});

test.each([
  ['an unknown operation', { local: 999 }, undefined, [{ invoke: 1 }], undefined],
  [
    'one that may be discarded',
    { global: '1.2.3' },
    'discardAnyUnrecognizedInvokePdu',
    [],
    undefined,
  ],
  [
    'one that the call depends on',
    { local: 999 },
    'clearCallIfAnyInvokePduNotRecognized',
    [{ invoke: 1 }],
    'unsupported',
  ],
  ['a missing argument', { local: 9 }, undefined, [{ invoke: 2 }], undefined],
])('%s is dealt with as H.450.1 says', async (_, opcode, interpretation, problems, reason) => {
  const bytes = H4501SupplementaryService.encode({
    ...(interpretation && { interpretationApdu: { [interpretation]: null } }),
    serviceApdu: { rosApdus: [{ invoke: { invokeId: 7, opcode } }] },
  });
  const send = ({ type, pdu }) => {
    if (type === messageTypes.notify) pdu.h4501SupplementaryService = [Uint8Array.of(0xff), bytes];
  };
  const s = await scene({ hooks: () => ({ send }) });
  const [outgoing, incoming] = await s.connect();
  outgoing.h323.send(messageTypes.notify);
  await s.simulation.advance(200);
  expect(apdus(s, 'callee')).toEqual(
    problems.map((problem) => ({ reject: { invokeId: 7, problem } })),
  );
  expect(incoming.end?.reason).toBe(reason);
});
