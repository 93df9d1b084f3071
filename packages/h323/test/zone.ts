import { generateTone, singleTone } from '@x/audio';
import { play, record } from '@x/call';
import { Simulation } from '@x/call/testing';
import { expect, onTestFinished } from 'vitest';
import { startGatekeeper } from '../src/gatekeeper.js';
import { createH323Endpoint, toAlias, toTransportAddress } from '../src/index.js';
import { RasMessage } from '../src/messages.js';

export const GK = { host: '198.51.100.100', port: 1719 };
export const V = '0.0.8.2250.0.7';

export const kindOf = (message) => Object.keys(message)[0];
export const bodyOf = (message) => Object.values(message)[0];

/** A confirmation's kind, or a rejection's reason. */
export function outcomeOf(message) {
  const reason = bodyOf(message).rejectReason;
  return reason ? kindOf(reason.securityError ?? reason) : kindOf(message);
}

/** A simulation to put gatekeepers, endpoints and bare sockets on. It must end with nothing open. */
export function network(conditions = {}) {
  const simulation = new Simulation(conditions);
  const open = [];
  const ras = [];
  let hosts = 0;
  simulation.tap(({ transport, from, to, bytes }) => {
    if (transport !== 'udp' || (to.port !== 1719 && from.port !== 1719)) return;
    try {
      const message = RasMessage.decode(bytes);
      ras.push({ from, to, bytes, kind: kindOf(message), body: bodyOf(message) });
    } catch {
      ras.push({ from, to, bytes });
    }
  });
  onTestFinished(async () => {
    for (const one of open.reverse()) await simulation.until(Promise.resolve(one.close()));
    await simulation.advance(1000);
    expect(simulation.leaks()).toEqual([]);
  });
  const until = (awaited, limit?) => simulation.until(awaited, limit);

  const self = {
    simulation,
    until,
    ras,
    advance: (milliseconds) => simulation.advance(milliseconds),
    sent: (kind) => ras.filter((one) => one.kind === kind),

    async gatekeeper(options = {}, host = GK.host) {
      const environment = simulation.host(host);
      const listen = { host, port: 1719 };
      const gatekeeper = await until(
        startGatekeeper({ environment, listen, allowUnauthenticated: true, ...options }),
      );
      const seen = { records: [], dropped: [], errors: [], gone: [] };
      gatekeeper.on('call', (call) => seen.records.push(call));
      gatekeeper.on('dropped', (why) => seen.dropped.push(why));
      gatekeeper.on('error', (error) => seen.errors.push(error));
      gatekeeper.on('unregistered', ({ aliases }, why) => seen.gone.push(`${aliases[0]} ${why}`));
      open.push(gatekeeper);
      return { ...gatekeeper, ...seen };
    },

    /** It answers every call. */
    unlistening(alias, options = {}) {
      const host = `198.51.100.${++hosts}`;
      const endpoint = createH323Endpoint({
        environment: simulation.host(host),
        aliases: [alias].flat(),
        ...options,
        gatekeeper:
          options.gatekeeper === null ? undefined : { address: GK.host, ...options.gatekeeper },
      });
      const calls = [];
      endpoint.on('incoming', (call) => {
        calls.push(call);
        void call.answer();
      });
      open.push(endpoint);
      return { ...endpoint, host, calls };
    },

    async endpoint(alias, options = {}) {
      const endpoint = self.unlistening(alias, options);
      await until(endpoint.listen(`h323:${endpoint.host}`));
      return endpoint;
    },

    async connect(from, to, uri, options?) {
      const call = from.dial(uri, options);
      await until(call.established);
      await simulation.advance(500);
      return [call, to.calls.at(-1)];
    },

    async expectAudio([a, b]) {
      const stop = new AbortController();
      const heard = [a, b].map((leg) => record(leg, { signal: stop.signal }));
      for (const leg of [a, b]) void play(leg, generateTone(singleTone(1000, { duration: 200 })));
      await simulation.advance(600);
      stop.abort();
      for (const samples of await Promise.all(heard)) {
        expect(samples.filter((sample) => Math.abs(sample) > 500).length).toBeGreaterThan(800);
      }
    },

    /** A socket that sends whatever the test likes. */
    async socket(host = `203.0.113.${++hosts}`, port = 0, onMessage?) {
      const inbox = [];
      const socket = await until(
        simulation.host(host).network.bind({ host, port }, (bytes, from) => {
          inbox.push(bytes);
          onMessage?.(bytes, from);
        }),
      );
      open.push(socket);
      let number = 0;
      const peer = {
        ...socket,
        inbox,
        id: undefined,
        encode: (kind, body) => RasMessage.encode({ [kind]: { requestSeqNum: ++number, ...body } }),
        /** The first reply in 100 ms, if there is one. */
        async exchange(bytes, to = GK) {
          const count = inbox.length;
          socket.send(bytes, to);
          await simulation.advance(100);
          return inbox[count] && RasMessage.decode(inbox[count]);
        },
        ask: (kind, body, to?) => peer.exchange(peer.encode(kind, body), to),
        rrq: (aliases, more = {}) => ({
          protocolIdentifier: V,
          discoveryComplete: true,
          callSignalAddress: [toTransportAddress({ host, port: socket.local.port })],
          rasAddress: [toTransportAddress(socket.local)],
          terminalType: { terminal: {}, mc: false, undefinedNode: false },
          terminalAlias: aliases.map(toAlias),
          endpointVendor: { vendor: { t35CountryCode: 0, t35Extension: 0, manufacturerCode: 0 } },
          ...more,
        }),
        async register(aliases, more?) {
          const reply = await peer.ask('registrationRequest', peer.rrq(aliases, more));
          peer.id = reply.registrationConfirm?.endpointIdentifier;
          return reply;
        },
        call: (n) => ({
          endpointIdentifier: peer.id,
          conferenceID: new Uint8Array(16).fill(n),
          callIdentifier: { guid: new Uint8Array(16).fill(n) },
          callReferenceValue: n,
        }),
        arq: (n, alias, more = {}) => ({
          ...peer.call(n),
          callType: { pointToPoint: null },
          destinationInfo: [toAlias(alias)],
          srcInfo: [],
          bandWidth: 1280,
          activeMC: false,
          answerCall: false,
          canMapAlias: true,
          ...more,
        }),
        admit: (n, alias, more?) => peer.ask('admissionRequest', peer.arq(n, alias, more)),
        disengage: (n, more = {}) =>
          peer.ask('disengageRequest', {
            ...peer.call(n),
            disengageReason: { normalDrop: null },
            ...more,
          }),
      };
      return peer;
    },
  };
  return self;
}
