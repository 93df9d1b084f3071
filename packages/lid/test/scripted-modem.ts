import { EventEmitter } from 'node:events';

const DLE = 0x10;

/** The far side of a serial line: it answers commands from a table, and keeps what it is sent. */
export class ScriptedModem extends EventEmitter {
  readonly commands: string[] = [];
  /** With its shielding taken off. */
  readonly audio: number[] = [];
  readonly replies: Record<string, string>;
  destroyed = false;
  streaming = false;
  endOfAudio = '\x10\x03\r\nOK\r\n';
  #text = '';
  #shielded = false;

  constructor(replies: Record<string, string> = {}) {
    super();
    this.replies = {
      ATE0V1Q0: 'ATE0V1Q0\r\r\nOK',
      'AT+FCLASS=?': '0,1,1.0,8\r\n\r\nOK',
      'AT+VSM=?': '1,"UNSIGNED PCM",8,0,8000,0,0\r\n131,"Mu-Law",8,0,8000,0,0\r\n\r\nOK',
      'AT+VTR': 'CONNECT',
      ...replies,
    };
  }

  /** A byte at a time, so that every code is split somewhere. */
  say(text: string): void {
    for (const byte of Buffer.from(text, 'latin1')) this.emit('data', Uint8Array.of(byte));
  }

  stream(bytes: Uint8Array): void {
    this.say(Buffer.from(bytes).toString('latin1').replaceAll('\x10', '\x10\x10'));
  }

  write(bytes: Uint8Array): void {
    for (const byte of bytes) {
      if (this.#shielded) {
        this.#shielded = false;
        if (byte === DLE) this.audio.push(DLE);
        else if (byte === 0x5e && this.streaming) {
          this.streaming = false;
          queueMicrotask(() => this.say(this.endOfAudio));
        }
      } else if (byte === DLE) this.#shielded = true;
      else if (this.streaming) this.audio.push(byte);
      else if (byte !== 0x0d) this.#text += String.fromCharCode(byte);
      else if (this.#text !== '') this.#obey();
    }
  }

  destroy(): void {
    this.destroyed = true;
  }

  #obey(): void {
    const reply = this.replies[this.#text] ?? 'OK';
    this.commands.push(this.#text);
    this.#text = '';
    this.streaming = reply === 'CONNECT';
    if (reply !== '') queueMicrotask(() => this.say(`\r\n${reply}\r\n`));
  }
}
