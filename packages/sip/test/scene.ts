import { Simulation } from '@x/call/testing';
import { expect } from 'vitest';
import { createSipEndpoint, decodeSip, headerValue } from '../src/index.js';

export const bytesOf = (text) => new TextEncoder().encode(text);
export const textOf = (bytes) => new TextDecoder().decode(bytes);
export const labelOf = (message) => message.method ?? message.status;

export const sdp = (...media) =>
  ['v=0', 'o=- 1 1 IN IP4 10.0.0.9', 's=-', 'c=IN IP4 10.0.0.9', 't=0 0', ...media, ''].join(
    '\r\n',
  );
export const AUDIO = sdp('m=audio 4000 RTP/AVP 0 101', 'a=rtpmap:101 telephone-event/8000');

/** Endpoints at 10.0.0.1, 10.0.0.2 and so on, each listening and keeping its incoming calls. */
export async function endpoints(options, conditions = {}) {
  const simulation = new Simulation(conditions);
  const all = [];
  for (const [i, own] of options.entries()) {
    const endpoint = createSipEndpoint({ environment: simulation.host(`10.0.0.${i + 1}`), ...own });
    const calls = [];
    endpoint.on('incoming', (call) => calls.push(call));
    all.push({ ...endpoint, calls, uri: await simulation.until(endpoint.listen()) });
  }
  return {
    simulation,
    all,
    async connect(from, to, dialOptions?) {
      const outgoing = from.dial(to.uri, dialOptions);
      await simulation.until(() => to.calls.length > 0);
      const incoming = to.calls.shift();
      await simulation.until(Promise.all([incoming.answer(), outgoing.established]));
      return [outgoing, incoming];
    },
    async finish() {
      await simulation.until(Promise.all(all.map((endpoint) => endpoint.close())));
      await simulation.advance(100);
      expect(simulation.leaks()).toEqual([]);
    },
  };
}

/** A peer that is played by hand, on UDP. */
export async function scripted(simulation, host = '10.0.0.9', port = 5060) {
  const heard = [];
  let [taken, branches] = [0, 0];
  const socket = await simulation.host(host).network.bind({ host, port }, (bytes) => {
    heard.push({ ...decodeSip(bytes), text: textOf(bytes), at: simulation.clock.now() });
  });
  const write = (start, fields, body = '') => {
    const all = { ...(body && { 'Content-Type': 'application/sdp' }), ...fields };
    const lines = Object.entries(all).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}: ${value}`,
    );
    return [start, ...lines, '', body].join('\r\n');
  };
  const send = (text) =>
    socket.send(typeof text === 'string' ? bytesOf(text) : text, { host: '10.0.0.1', port: 5060 });
  const compose = (method, fields = {}, body = '', uri = 'sip:100@10.0.0.1') =>
    write(
      `${method} ${uri} SIP/2.0`,
      {
        Via: `SIP/2.0/UDP ${host}:${port};branch=z9hG4bK${++branches}`,
        From: `<sip:peer@${host}>;tag=p`,
        To: '<sip:100@10.0.0.1>',
        'Call-ID': 'call',
        CSeq: `1 ${method}`,
        Contact: `<sip:peer@${host}:${port}>`,
        ...fields,
      },
      body,
    );
  return {
    heard,
    send,
    compose,
    request: (...args) => send(compose(...args)),
    reply(request, status, fields = {}, body = '') {
      const copied = Object.fromEntries(
        ['Via', 'From', 'To', 'Call-ID', 'CSeq'].map((name) => [name, headerValue(request, name)]),
      );
      if (!copied.To.includes('tag=')) copied.To += ';tag=p';
      send(
        write(
          `SIP/2.0 ${status} Scripted`,
          { ...copied, Contact: `<sip:peer@${host}:${port}>`, ...fields },
          body,
        ),
      );
    },
    /** The next message with this method or status; with none, the next that is not provisional. */
    async next(label?) {
      const fits = (message, i) =>
        i >= taken && (label ? labelOf(message) === label : !(message.status < 200));
      await simulation.until(() => heard.some(fits));
      taken = heard.findIndex(fits) + 1;
      return heard[taken - 1];
    },
  };
}

/** One endpoint and a scripted peer. */
export async function alone(options = {}) {
  const { simulation, all } = await endpoints([options]);
  const [endpoint] = all;
  const peer = await scripted(simulation);
  /** The peer calls and is answered. `inDialog` sends its further requests. */
  async function answered(fields = {}, offer = AUDIO) {
    peer.request('INVITE', fields, offer);
    const call = await simulation.until(() => endpoint.calls[0]);
    void call.answer();
    const ok = await peer.next(200);
    const To = headerValue(ok, 'To');
    let sequence = 1;
    const inDialog = (method, more = {}, body = '') =>
      peer.request(
        method,
        { To, CSeq: `${method === 'ACK' ? sequence : ++sequence} ${method}`, ...more },
        body,
      );
    inDialog('ACK');
    await simulation.until(call.established);
    return { call, ok, inDialog };
  }
  return { simulation, endpoint, peer, answered };
}
