import { findStream, formats } from '@x/call';
import { describe, expect, test } from 'vitest';
import { playVideo, receiveVideo } from '../src/index.js';
import { MODES, scene } from './scene.js';

const { pcmu, h263, t38 } = formats;
const kinds = (leg) =>
  leg.streams.map(({ direction, format }) => `${direction} ${format.kind}`).sort();
const failure = (s, request) =>
  s.until(
    request.then(
      () => 'no failure',
      (error) => error,
    ),
  );
const sentH245 = (s, side, name) =>
  s.sent[side].flatMap(({ request, command }) => (request ?? command)?.[name] ?? []);

/** The header of a QCIF picture, and a byte of it. */
const picture = (key) => Uint8Array.of(0, 0, 0x80, 0x02, key ? 0x08 : 0x0a, 0x05, 0x3f);

describe('video', () => {
  test.each(['fast start', 'separate'])(
    'the sizes, intervals and rate are what both can do: %s',
    async (mode) => {
      const own = {
        ...h263,
        bitRate: 768_000,
        parameters: { SQCIF: 1, QCIF: 1, CIF: 3, CIF4: 2, CIF16: 4 },
      };
      const theirs = { ...h263, bitRate: 256_000, parameters: { QCIF: 2, CIF: 1, CIF16: 1 } };
      const s = await scene({ ...MODES[mode], formats: [pcmu, own] }, { formats: [pcmu, theirs] });
      const legs = await s.connect();
      const agreed = { ...h263, bitRate: 256_000, parameters: { QCIF: 2, CIF: 3, CIF16: 4 } };
      const streams = legs.flatMap((leg) =>
        leg.streams.filter(({ format }) => format.kind === 'video'),
      );
      expect(streams.map(({ format }) => format)).toEqual([agreed, agreed, agreed, agreed]);
      const [{ capabilityTable }] = sentH245(s, 'caller', 'terminalCapabilitySet');
      expect(
        capabilityTable[1].capability.receiveVideoCapability.h263VideoCapability,
      ).toMatchObject({ sqcifMPI: 1, cif16MPI: 4, maxBitRate: 7680 });
    },
  );

  test.each([
    ['no video', { formats: [pcmu] }, undefined],
    ['no size in common', { formats: [pcmu, { ...h263, parameters: { CIF16: 1 } }] }, undefined],
    ['bandwidth for audio only', { formats: [pcmu, h263], callBandwidth: 128_000 }, undefined],
    ['bandwidth for some', { formats: [pcmu, h263], callBandwidth: 328_000 }, 100_000],
  ])('a peer with %s keeps its audio', async (_, callee, bitRate) => {
    for (const fastStart of [true, false]) {
      const s = await scene({ formats: [pcmu, h263], fastStart }, callee);
      const legs = await s.connect();
      expect(findStream(legs[1], 'video', 'send')?.format.bitRate).toBe(bitRate);
      await s.expectAudio(legs);
    }
  });

  test('a mode request changes the size', async () => {
    const s = await scene({ formats: [pcmu, h263] }, { formats: [pcmu, h263] });
    const [outgoing] = await s.connect();
    await s.until(outgoing.changeMedia([pcmu, { ...h263, parameters: { SQCIF: 1 } }]));
    await s.simulation.advance(200);
    expect(findStream(outgoing, 'video', 'receive').format.parameters).toEqual({ SQCIF: 1 });
  });

  test('a source is paced, and starts again for a key frame and for a lower rate', async () => {
    const s = await scene({ formats: [pcmu, h263] }, { formats: [pcmu, h263] });
    const [outgoing, incoming] = await s.connect();
    const [runs, frames] = [[], []];
    const played = playVideo(
      outgoing,
      function* (settings) {
        runs.push(settings);
        for (let time = settings.start; time < 6000; time += 100)
          yield { data: picture(time === settings.start), time };
      },
      { size: 'QCIF' },
    );
    await s.simulation.advance(550);
    // It joins between key frames, and has to ask for one.
    void receiveVideo(incoming, (frame) => frames.push(frame));
    await s.simulation.advance(2000);
    const stream = findStream(incoming, 'video', 'receive');
    stream.limitBitRate(64_000);
    for (let i = 0; i < 20; i++) stream.requestKeyFrame();
    expect(await s.until(played)).toBe(true);
    await s.simulation.advance(100);
    expect(runs.slice(0, 3).map(({ width, bitRate }) => [width, bitRate])).toEqual([
      [176, 384_000],
      [176, 384_000],
      [176, 64_000],
    ]);
    expect(runs.length).toBeLessThanOrEqual(4);
    expect(frames[0].data).toEqual(picture(true));
    expect(frames).toHaveLength((6000 - runs[1].start) / 100);
    expect(sentH245(s, 'callee', 'flowControlCommand')).toMatchObject([
      { restriction: { maximumBitRate: 640 } },
    ]);
  });
});

describe('fax', () => {
  const both = { formats: [pcmu, t38] };

  test.each(Object.keys(MODES))(
    'it takes the place of audio, and gives it back: %s',
    async (mode) => {
      const s = await scene({ ...both, ...MODES[mode] }, both);
      const legs = await s.connect();
      expect(kinds(legs[0])).toEqual(['receive audio', 'send audio']);
      await s.until(legs[1].changeMedia([t38]));
      await s.simulation.advance(200);
      for (const leg of legs) expect(kinds(leg)).toEqual(['receive fax', 'send fax']);
      await s.until(legs[0].changeMedia([pcmu]));
      await s.simulation.advance(200);
      expect(kinds(legs[1])).toEqual(['receive audio', 'send audio']);
      await s.expectAudio(legs);
    },
  );

  test.each([
    [0, 3],
    [3, 3],
  ])(
    'packets come once and in order through loss and jitter, versions %i and %i',
    async (...versions) => {
      const [caller, callee] = versions.map((T38FaxVersion) => ({
        formats: [pcmu, { ...t38, parameters: { T38FaxVersion } }],
      }));
      const s = await scene(caller, callee, { loss: 0.05, jitter: 30 });
      const [outgoing, incoming] = await s.connect();
      await s.until(outgoing.changeMedia([t38]));
      const stream = await s.until(() => findStream(incoming, 'fax', 'receive'));
      expect(stream.format.parameters.T38FaxVersion).toBe(versions[0]);
      const received = [];
      stream.subscribe(({ payload }) => received.push([...payload]));
      // V.21 data with one octet of HDLC.
      const packets = Array.from({ length: 200 }, (_, i) => [0xc0, 1, 0x80, 0, 0, i]);
      const writer = findStream(outgoing, 'fax', 'send').claim();
      for (const packet of packets) {
        writer.write({ payload: Uint8Array.from(packet), timestamp: 0, marker: false });
        await s.simulation.advance(20);
      }
      await s.simulation.advance(500);
      expect(received).toEqual(packets);
    },
  );

  test('a peer that lacks it, or refuses, keeps its audio', async () => {
    const lacking = await scene(both, {});
    const [outgoing] = await lacking.connect();
    expect(await failure(lacking, outgoing.changeMedia([t38]))).toMatchObject({
      reason: 'incompatible',
    });
    const s = await scene(both, both);
    const legs = await s.connect();
    legs[1].on('mediaRequest', (request) => request.respondWith(Promise.reject(new Error('no'))));
    expect(await failure(s, legs[0].changeMedia([t38]))).toMatchObject({ reason: 'rejected' });
    await s.expectAudio(legs);
  });

  test('a peer that opens the channel with no mode request is followed', async () => {
    const s = await scene(both, both);
    const [outgoing, incoming] = await s.connect();
    const [{ capabilityTable }] = sentH245(s, 'caller', 'terminalCapabilitySet');
    const forwardLogicalChannelParameters = {
      dataType: { data: capabilityTable[1].capability.receiveAndTransmitDataApplicationCapability },
      multiplexParameters: { h2250LogicalChannelParameters: { sessionID: 3 } },
    };
    const asked = [];
    incoming.on('mediaRequest', ({ formats: [{ kind }] }) => asked.push(kind));
    outgoing.h323.sendH245({
      request: {
        openLogicalChannel: { forwardLogicalChannelNumber: 99, forwardLogicalChannelParameters },
      },
    });
    await s.simulation.advance(300);
    expect([asked, kinds(incoming)]).toEqual([['fax'], ['receive fax', 'send fax']]);
  });
});

describe('other data channels', () => {
  const T120 = { application: { t120: { separateLANStack: null } }, maxBitRate: 825 };
  const [OWN, THEIRS] = [1, 2].map((host) => ({ host: `198.51.100.${host}`, port: 1503 }));

  test.each([0, 1])('a handler takes one, and side %i closes it', async (closer) => {
    let taken;
    const accept = (channel) => (taken = channel) && THEIRS;
    const s = await scene({}, { dataChannels: [{ capability: T120, accept }] });
    const [outgoing] = await s.connect();
    const opened = await s.until(outgoing.h323.openDataChannel(T120, OWN));
    expect([opened.remote, taken.remote, taken.capability]).toEqual([THEIRS, OWN, T120]);
    const [{ capabilityTable }] = sentH245(s, 'callee', 'terminalCapabilitySet');
    expect(capabilityTable.at(-1).capability).toEqual({
      receiveAndTransmitDataApplicationCapability: T120,
    });
    [opened, taken][closer].close();
    await s.simulation.advance(200);
    expect([opened.signal.aborted, taken.signal.aborted, outgoing.end]).toEqual([
      true,
      true,
      undefined,
    ]);
  });

  test.each([
    ['no handler', undefined, /dataTypeNotSupported/],
    [
      'a handler that throws',
      [{ capability: T120, accept: () => Promise.reject(new Error('no')) }],
      /separateStack/,
    ],
  ])('with %s it is refused', async (_, dataChannels, message) => {
    const s = await scene({}, { dataChannels });
    const legs = await s.connect();
    expect((await failure(s, legs[0].h323.openDataChannel(T120))).message).toMatch(message);
    await s.expectAudio(legs);
  });
});
