// SIPp and baresip. Both bind more than they are told to: run them where there is only loopback.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { generateTone, singleTone, writeWav } from '@x/audio';
import { scratchFolder } from '@x/bench';
import { until } from './isolated.js';
import { toneTime } from './tone.js';

/** The frequency that baresip plays in a call. */
export const BARESIP_TONE = 600;
const WAV_HEADER = 44;

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

export interface Program {
  readonly child: ChildProcess;
  /** Its standard output and standard error so far. */
  output(): string;
  /** Its exit code. */
  readonly exited: Promise<number | null>;
}

/** Starts a program, which is killed if this process ends first. */
export function start(program: string, args: readonly string[], cwd?: string): Program {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], cwd });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => (output += text));
  }
  running.add(child);
  const exited = once(child, 'close').then(() => {
    running.delete(child);
    return child.exitCode;
  });
  return { child, output: () => output, exited };
}

/** Whether a socket is bound to a port, or for TCP listens there. */
export function isBound(transport: 'udp' | 'tcp', port: number): boolean {
  const local = `:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000`;
  return readFileSync(`/proc/net/${transport}`, 'utf8').includes(local);
}

/** Runs SIPp on 127.0.0.1, and gives its counts of calls. */
export async function sipp(
  args: readonly string[],
): Promise<{ successful: number; failed: number; output: string }> {
  const local = ['-i', '127.0.0.1', '-ci', '127.0.0.1', '-mi', '127.0.0.1', '-nostdin'];
  const program = start(
    'sipp',
    [...local, '-timeout', '100s', '-timeout_error', ...args],
    scratchFolder(),
  );
  await program.exited;
  const output = program.output();
  const count = (name: string): number =>
    Number(
      [...output.matchAll(new RegExp(`${name} call +\\| +\\d+ +\\| +(\\d+)`, 'g'))].at(-1)?.[1],
    );
  return { successful: count('Successful'), failed: count('Failed'), output };
}

export interface BaresipEvent {
  readonly type?: string;
  readonly param?: string;
}

export interface Baresip extends Program {
  readonly events: readonly BaresipEvent[];
  command(command: string, params?: string): void;
  /** Waits until there have been `count` events of a type. */
  event(type: string, count?: number): Promise<void>;
  /** The milliseconds of a tone in the audio that it has decoded so far. */
  readonly heard: (frequency: number) => number;
  stop(): Promise<void>;
}

export interface BaresipOptions {
  /** Its SIP port on 127.0.0.1. TLS takes the next, and its control connection the one after. */
  readonly port: number;
  /** A line of its `accounts` file. */
  readonly account: string;
  /** More lines for its `config` file. */
  readonly settings?: readonly string[];
}

export async function startBaresip({
  port,
  account,
  settings = [],
}: BaresipOptions): Promise<Baresip> {
  const folder = scratchFolder();
  const config = [
    ...settings,
    `sip_listen 127.0.0.1:${port}`,
    `ctrl_tcp_listen 127.0.0.1:${port + 2}`,
    'net_interface 127.0.0.1',
    'dns_server 127.0.0.1:53',
    `audio_source aufile,${join(folder, 'tone.wav')}`,
    `snd_path ${folder}`,
    'audio_player aubridge,speaker',
    'audio_alert aubridge,alert',
    `audio_path ${folder}`,
    'module_path /usr/lib/baresip/modules',
    ...['g711', 'g722', 'aubridge', 'aufile', 'sndfile', 'srtp'].map((name) => `module ${name}.so`),
    'module_tmp account.so',
    'module_app menu.so',
    'module_app ctrl_tcp.so',
  ];
  writeFileSync(
    join(folder, 'tone.wav'),
    writeWav(generateTone(singleTone(BARESIP_TONE, { duration: 90_000 }))),
  );
  writeFileSync(join(folder, 'config'), `${config.join('\n')}\n`);
  writeFileSync(join(folder, 'accounts'), `${account}\n`);
  const program = start('baresip', ['-f', folder], folder);
  await until(
    () => isBound('tcp', port + 2) || program.child.exitCode !== null,
    'baresip to start',
  );
  if (program.child.exitCode !== null) throw new Error(`baresip stopped: ${program.output()}`);
  const control = connect(port + 2, '127.0.0.1');
  await once(control, 'connect');
  const events = readNetstrings(control);
  return {
    ...program,
    events,
    command(command, params) {
      const json = JSON.stringify({ command, params });
      control.write(`${json.length}:${json},`);
    },
    async event(type, count = 1) {
      await until(
        () => events.filter((event) => event.type === type).length >= count,
        `baresip's ${type}`,
      ).catch((error: unknown) => {
        throw new Error(`${String(error)}: ${program.output().slice(-400)}`);
      });
    },
    heard: (frequency) =>
      readdirSync(folder)
        .filter((name) => name.endsWith('-dec.wav'))
        .map((name) => Uint8Array.from(readFileSync(join(folder, name)).subarray(WAV_HEADER)))
        .reduce(
          (sum, { buffer, length }) =>
            sum + toneTime(new Int16Array(buffer, 0, length >> 1), frequency),
          0,
        ),
    async stop() {
      control.destroy();
      program.child.kill('SIGKILL');
      await program.exited;
    },
  };
}

function readNetstrings(socket: Socket): BaresipEvent[] {
  const values: BaresipEvent[] = [];
  let pending = '';
  socket.on('error', () => undefined);
  socket.setEncoding('latin1').on('data', (text: string) => {
    pending += text;
    for (;;) {
      const from = pending.indexOf(':') + 1;
      const to = from + parseInt(pending);
      if (from === 0 || pending.length <= to) return;
      values.push(JSON.parse(pending.slice(from, to)) as BaresipEvent);
      pending = pending.slice(to + 1);
    }
  });
  return values;
}
