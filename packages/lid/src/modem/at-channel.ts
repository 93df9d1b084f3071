import { describeValue } from '@x/bitstream';
import { CallError, type Clock } from '@x/call';

/** The part of a Node `Duplex` that a modem needs. Anything of this shape will do. */
export interface ByteStream {
  write(bytes: Uint8Array): unknown;
  on(event: 'data', listener: (bytes: Uint8Array) => void): unknown;
  on(event: 'close' | 'end' | 'error', listener: () => void): unknown;
  destroy(): unknown;
  /** Bytes not yet sent. Audio is dropped while there are many. */
  readonly writableLength?: number;
}

/** What a modem sends unasked. */
export interface AtListener {
  /** Says whether it took the line. If not, the line is part of a command's reply. */
  line(text: string): boolean;
  /** The letter of a shielded event code. */
  event(code: string): void;
  audio(bytes: Uint8Array): void;
  closed(): void;
}

const DLE = 0x10;
const ETX = 0x03;
/** V.253: <DLE><SUB> stands for two DLEs, and <DLE>^ ends duplex voice. */
const SUB = 0x1a;
const END_DUPLEX = 0x5e;
const MAX_LINE = 512;
const MAX_REPLY_LINES = 64;
const MAX_BACKLOG = 4000;
const SUCCESS = /^(?:OK|VCON|CONNECT\b.*)$/;
const FAILURE = /^(?:ERROR|BUSY|NO (?:CARRIER|DIAL ?TONE|ANSWER))$/;

interface Pending {
  readonly lines: string[];
  finish(failure?: string): void;
}

/** A modem's serial line: AT commands (V.250), and voice data with shielded codes (V.253). */
export class AtChannel {
  open: boolean = true;
  /** Whether the modem is streaming audio. */
  streaming: boolean = false;
  readonly #stream: ByteStream;
  readonly #clock: Clock;
  readonly #timeout: number;
  readonly #listener: AtListener;
  #pending: Pending | undefined;
  #text = '';
  #shielded = false;
  #afterConnect = false;

  constructor(stream: ByteStream, clock: Clock, timeout: number, listener: AtListener) {
    this.#stream = stream;
    this.#clock = clock;
    this.#timeout = timeout;
    this.#listener = listener;
    stream.on('data', this.#receive.bind(this));
    for (const event of ['close', 'end', 'error'] as const) stream.on(event, this.close.bind(this));
  }

  /** Sends one command, when no other is waiting, and gives the lines of its reply. */
  async command(text: string): Promise<string[]> {
    if (!/^AT[ -~]*$/i.test(text)) {
      throw new CallError('unsupported', `${describeValue(text)} is not one AT command`);
    }
    return this.#request(text, new TextEncoder().encode(`${text}\r`));
  }

  async stopStreaming(): Promise<void> {
    if (!this.streaming) return;
    await this.#request('the end of audio', Uint8Array.of(DLE, END_DUPLEX)).finally(() => {
      this.streaming = false;
    });
  }

  /** Ends any streaming that an earlier program left going. */
  async resynchronise(): Promise<void> {
    this.#stream.write(Uint8Array.of(DLE, ETX, DLE, END_DUPLEX, 0x0d));
    await new Promise<void>((resolve) => this.#clock.after(200, resolve));
    this.#text = '';
  }

  sendAudio(bytes: Uint8Array): void {
    const backlog = this.#stream.writableLength ?? 0;
    if (!this.open || !this.streaming || this.#pending || backlog > MAX_BACKLOG) return;
    const shielded: number[] = [];
    for (const byte of bytes) {
      if (byte === DLE) shielded.push(DLE);
      shielded.push(byte);
    }
    this.#stream.write(Uint8Array.from(shielded));
  }

  close(): void {
    if (!this.open) return;
    this.open = this.streaming = false;
    this.#pending?.finish('was disconnected during');
    this.#stream.destroy();
    this.#listener.closed();
  }

  #request(what: string, bytes: Uint8Array): Promise<string[]> {
    return new Promise((resolve, reject) => {
      const lines: string[] = [];
      const finish = (failure?: string): void => {
        timer.cancel();
        this.#pending = undefined;
        if (failure === undefined) resolve(lines);
        else reject(new CallError('failed', `The modem ${failure} ${what}`));
      };
      const timer = this.#clock.after(this.#timeout, finish.bind(undefined, 'did not reply to'));
      this.#pending = { lines, finish };
      if (this.open) this.#stream.write(bytes);
      else finish('was disconnected before');
    });
  }

  #receive(bytes: Uint8Array): void {
    const audio: number[] = [];
    for (const byte of bytes) {
      const skip = this.#afterConnect && byte === 0x0a;
      this.#afterConnect = false;
      if (skip) continue;
      if (this.#shielded) {
        this.#shielded = false;
        if (byte === ETX) [this.streaming, this.#text] = [false, ''];
        else if (byte !== DLE && byte !== SUB) this.#listener.event(String.fromCharCode(byte));
        else if (this.streaming) audio.push(...(byte === SUB ? [DLE, DLE] : [DLE]));
      } else if (byte === DLE) this.#shielded = true;
      else if (!this.streaming) this.#character(byte);
      else if (!this.#pending) audio.push(byte);
      else {
        // Some modems end their audio with OK alone, and no <DLE><ETX>.
        this.#text = (this.#text + String.fromCharCode(byte)).slice(-6);
        if (this.#text !== '\r\nOK\r\n') continue;
        [this.streaming, this.#text] = [false, ''];
        this.#pending.finish();
      }
    }
    if (audio.length > 0) this.#listener.audio(Uint8Array.from(audio));
  }

  #character(byte: number): void {
    if (byte !== 0x0d && byte !== 0x0a) {
      if (this.#text.length < MAX_LINE) this.#text += String.fromCharCode(byte);
      return;
    }
    const line = this.#text.trim();
    this.#text = '';
    const pending = this.#pending;
    if (line === '' || this.#listener.line(line) || !pending) return;
    if (SUCCESS.test(line)) {
      this.streaming = this.#afterConnect = line.startsWith('CONNECT');
      pending.finish();
    } else if (FAILURE.test(line)) pending.finish(`replied ${line} to`);
    else if (pending.lines.length < MAX_REPLY_LINES) pending.lines.push(line);
  }
}
