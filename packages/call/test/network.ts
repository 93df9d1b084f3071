import {
  bridge,
  onwardOptions,
  type BridgeOptions,
  type Connection,
  type DialOptions,
} from '../src/index.js';
import {
  createReferenceEndpoint,
  Simulation,
  type ReferenceOptions,
  type SimulationOptions,
} from '../src/testing.js';

/** A simulation, and reference endpoints on it. */
export function network(options?: SimulationOptions) {
  const simulation = new Simulation(options);
  let hosts = 0;

  async function phone(options: Partial<ReferenceOptions> = {}) {
    const host = `10.0.0.${++hosts}`;
    const endpoint = createReferenceEndpoint({ environment: simulation.host(host), ...options });
    const calls: Connection[] = [];
    endpoint.on('incoming', (call) => calls.push(call));
    const next = async () => {
      await simulation.until(() => calls.length > 0);
      return calls.shift()!;
    };
    return { ...endpoint, host, uri: await endpoint.listen(), next };
  }

  async function connect(options: Partial<ReferenceOptions> = {}, dialOptions?: DialOptions) {
    const [alice, bob] = [await phone(options), await phone(options)];
    const a = alice.dial(bob.uri, dialOptions);
    const b = await bob.next();
    await simulation.until(Promise.all([b.answer(), a.established]));
    return { alice, bob, a, b };
  }

  /** Alice rings Bob through a gateway, which dials wherever it is asked to. */
  async function throughGateway(options: BridgeOptions = {}, ...each: Partial<ReferenceOptions>[]) {
    const [alice, gateway, bob] = [
      await phone(each[0]),
      await phone(each[1] ?? each[0]),
      await phone(each[2] ?? each[0]),
    ];
    const a = alice.dial(gateway.uri, { caller: { number: '100' } });
    const incoming = await gateway.next();
    const joined = bridge(incoming, gateway.dial(bob.uri, onwardOptions(incoming)), {
      redirect: ({ target, options }) => gateway.dial(target, options),
      ...options,
    });
    const b = await bob.next();
    const answer = async () => {
      await simulation.until(Promise.all([b.answer(), a.established]));
      await simulation.advance(100);
    };
    return { alice, gateway, bob, a, b, joined, answer };
  }

  return { simulation, phone, connect, throughGateway };
}

export const tone = (samples: number, rate = 8000) =>
  Int16Array.from({ length: samples }, (_, i) => 9000 * Math.sin((2 * Math.PI * 430 * i) / rate));

export const framesHeard = (call: Connection) => call.statistics().audio!.received.frames;
