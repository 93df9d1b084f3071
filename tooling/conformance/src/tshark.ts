import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratchFolder } from '@x/bench';
import type { Address } from '@x/rtp';

/** One frame: every occurrence of each field that was asked for. */
export type Fields = (name: string) => string[];

/** What tshark finds in the frames that match `filter`. `options` go on its command line. */
export function readFields(
  capture: string,
  filter: string,
  names: readonly string[],
  options: readonly string[] = [],
): Fields[] {
  const args = ['-n', '-r', capture, '-Y', filter, '-T', 'json', ...options];
  const frames = JSON.parse(run('tshark', [...args, ...names.flatMap((name) => ['-e', name])])) as {
    _source: { layers: Partial<Record<string, string[]>> };
  }[];
  return frames.map(({ _source: { layers } }) => (name) => {
    if (!names.includes(name)) throw new Error(`tshark was not asked for ${name}`);
    return layers[name] ?? [];
  });
}

/** The bytes of each frame's `protocol` layer. */
export function readLayer(capture: string, protocol: string): Buffer[] {
  const args = ['-n', '-r', capture, '-Y', protocol, '-T', 'json', '-x', '-j', protocol];
  const frames = JSON.parse(run('tshark', args)) as {
    _source: { layers: Record<string, [string]> };
  }[];
  return frames.map(({ _source }) => Buffer.from(_source.layers[`${protocol}_raw`]![0], 'hex'));
}

/** Joins captures, so that tshark starts once. `frame.interface_id` is then each one's index. */
export function mergeCaptures(captures: readonly string[]): string {
  const merged = join(scratchFolder(), 'merged.pcapng');
  run('mergecap', ['-a', '-I', 'none', '-w', merged, ...captures]);
  return merged;
}

/** Writes frames of one link type to a new capture file, and gives its path. */
export function writeFrames(linkType: number, frames: readonly Uint8Array[]): string {
  const words = (...values: number[]): Uint8Array =>
    new Uint8Array(Uint32Array.from(values).buffer);
  const records = frames.flatMap((frame, i) => [words(i, 0, frame.length, frame.length), frame]);
  const path = join(scratchFolder(), 'made.pcap');
  writeFileSync(
    path,
    Buffer.concat([words(0xa1b2c3d4, 0x40002, 0, 0, 1 << 18, linkType), ...records]),
  );
  return path;
}

/** A datagram or a TCP segment between IPv4 addresses. A simulation's `Traffic` is one. */
export interface Sent {
  readonly transport: 'udp' | 'tcp';
  readonly from: Address;
  readonly to: Address;
  readonly bytes: Uint8Array;
}

const RAW_IP = 101;

/** Writes traffic to a new capture file, with no checksums, and gives its path. */
export function writeCapture(traffic: readonly Sent[]): string {
  const sequences = new Map<string, number>();
  const frames = traffic.map(({ transport, from, to, bytes }) => {
    const head = Buffer.alloc(transport === 'udp' ? 28 : 40);
    head.writeUInt32BE(0x45000000 + head.length + bytes.length);
    head.set([64, transport === 'udp' ? 17 : 6], 8);
    head.set(`${from.host}.${to.host}`.split('.').map(Number), 12);
    head.writeUInt32BE(from.port * 65536 + to.port, 20);
    if (transport === 'udp') {
      head.writeUInt16BE(8 + bytes.length, 24);
    } else {
      const [forward, back] = [JSON.stringify([from, to]), JSON.stringify([to, from])];
      const sequence = sequences.get(forward) ?? 1;
      sequences.set(forward, sequence + bytes.length);
      head.writeUInt32BE(sequence, 24);
      head.writeUInt32BE(sequences.get(back) ?? 1, 28);
      head.writeUInt32BE(0x5018ffff, 32);
    }
    return Buffer.concat([head, bytes]);
  });
  return writeFrames(RAW_IP, frames);
}
