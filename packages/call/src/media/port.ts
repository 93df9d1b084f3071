import type { Clock } from '../clock.js';
import { Emitter, notify } from '../events.js';
import { audioCodec } from './codec.js';
import type { MediaFormat } from './format.js';
import type {
  MediaFrame,
  MediaStreamEvents,
  MediaWriter,
  ReceiveOptions,
  ReceivePort,
  SendOptions,
  SendPort,
  StreamState,
} from './stream.js';
import { Timeline } from './timeline.js';

/** Frames and payload bytes, counted over all of a call's streams of one kind and direction. */
export interface Tally {
  frames: number;
  bytes: number;
}

export interface PortContext {
  readonly format: MediaFormat;
  readonly clock: Clock;
  readonly origin: number;
  readonly tally: Tally;
}

/** A larger step between sequence numbers is a new numbering, not loss or reordering. */
const MAX_STEP = 100;

abstract class Port extends Emitter<MediaStreamEvents> {
  readonly format: MediaFormat;
  readonly clock: Clock;
  readonly encrypted: boolean;
  state: StreamState = 'open';
  protected readonly timeline: Timeline;
  protected readonly tally: Tally;
  /** 0 where the format has no codec here. */
  protected readonly bytesPerTick: number;
  #paused = false;
  #held = false;

  constructor({ format, clock, origin, tally }: PortContext, encrypted: boolean = false) {
    super();
    this.format = format;
    this.clock = clock;
    this.encrypted = encrypted;
    this.tally = tally;
    this.timeline = new Timeline(format.clockRate, origin);
    this.bytesPerTick = audioCodec(format)?.bytesPerTick ?? 0;
  }

  pause(): void {
    this.#paused = true;
    this.#enter('paused');
  }

  resume(): void {
    this.#paused = false;
    this.hold(this.#held);
  }

  hold(held: boolean): void {
    this.#held = held;
    this.#enter(held || this.#paused ? 'paused' : 'open');
  }

  close(): void {
    this.#enter('closed');
  }

  /** Counts a frame and gives its timestamp on the stream's own line. */
  protected admit({ payload, timestamp }: MediaFrame, newSource: boolean): number {
    this.tally.frames++;
    this.tally.bytes += payload.length;
    const length = this.bytesPerTick === 0 ? 1 : Math.floor(payload.length / this.bytesPerTick);
    return this.timeline.place(timestamp, length, this.clock.now(), newSource);
  }

  #enter(state: StreamState): void {
    if (this.state !== 'closed' && this.state !== state) this.emit('state', (this.state = state));
  }
}

export class Inbound extends Port implements ReceivePort {
  readonly direction = 'receive';
  readonly #options: ReceiveOptions;
  #listeners: readonly ((frame: MediaFrame) => void)[] = [];
  #restart = true;
  #sequenceOffset = 0;
  #lastSequence = 0;

  constructor(context: PortContext, options: ReceiveOptions) {
    super(context, options.encrypted);
    this.#options = options;
  }

  subscribe(listener: (frame: MediaFrame) => void): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  deliver(frame: MediaFrame, newSource: boolean = false): void {
    const restart = newSource || this.#restart;
    this.#restart = this.state !== 'open';
    if (this.#restart) return;
    let { sequenceNumber } = frame;
    if (sequenceNumber !== undefined) {
      if (restart) this.#sequenceOffset = this.#lastSequence + 1 - sequenceNumber;
      sequenceNumber = this.#lastSequence = (sequenceNumber + this.#sequenceOffset) & 0xffff;
    }
    const placed = {
      payload: frame.payload,
      timestamp: this.admit(frame, restart),
      marker: frame.marker || (restart && this.format.kind === 'audio'),
      sequenceNumber,
    };
    for (const listener of this.#listeners) notify(listener, placed);
  }

  requestKeyFrame(): void {
    if (this.state !== 'closed') this.#options.requestKeyFrame?.();
  }

  limitBitRate(bitRate: number): void {
    if (this.state !== 'closed') this.#options.limitBitRate?.(bitRate);
  }
}

export class Outbound extends Port implements SendPort {
  readonly direction = 'send';
  readonly packetTime: number;
  readonly #send: SendOptions['send'];
  readonly #maxBytes: number;
  #writers: MediaWriter[] = [];
  #lastWriter: MediaWriter | undefined;
  #furthest: number | undefined;
  /** Frames since the last writer began, which is as far back as a late one may be put. */
  #run = 0;

  constructor(context: PortContext, options: SendOptions) {
    super(context, options.encrypted);
    const { packetTime = 20, maxPacketTime = Math.max(60, packetTime) } = options;
    const ticks = Math.max(1, Math.floor((maxPacketTime * this.format.clockRate) / 1000));
    this.packetTime = Math.max(1, Math.min(packetTime, maxPacketTime));
    this.#maxBytes = ticks * this.bytesPerTick || Infinity;
    this.#send = options.send;
  }

  get timestamp(): number {
    return this.timeline.next(this.clock.now());
  }

  claim(): MediaWriter {
    const writer: MediaWriter = {
      write: (frame) => {
        if (this.state !== 'open') this.#lastWriter = undefined;
        else if (this.#writers.at(-1) === writer) this.#write(frame, writer);
        else if (this.#lastWriter === writer) this.#lastWriter = undefined;
      },
      release: () => {
        this.#writers = this.#writers.filter((other) => other !== writer);
      },
    };
    this.#writers.push(writer);
    return writer;
  }

  keyFrameRequested(): void {
    this.emit('keyFrameRequest');
  }

  bitRateLimited(bitRate: number): void {
    this.emit('bitRateLimit', bitRate);
  }

  #write(frame: MediaFrame, writer: MediaWriter): void {
    const { payload, sequenceNumber } = frame;
    const begins = writer !== this.#lastWriter;
    this.#lastWriter = writer;
    let step = 1;
    if (!begins && sequenceNumber !== undefined && this.#furthest !== undefined) {
      step = ((sequenceNumber - this.#furthest) << 16) >> 16;
    }
    if (begins || Math.abs(step) > MAX_STEP) [step, this.#run] = [1, 0];
    if (step > 0) {
      this.#furthest = sequenceNumber;
      this.#run += step;
    } else if (step === 0 || -step >= this.#run || payload.length > this.#maxBytes) {
      // Its place in the sequence is gone. Audio is played by timestamp, so it can still be of use.
      if (this.format.kind !== 'audio') return;
      [step, this.#run] = [1, 0];
    }
    const timestamp = this.admit(frame, begins);
    const marker = frame.marker || (begins && this.format.kind === 'audio');
    if (payload.length <= this.#maxBytes) {
      this.#send({ payload, timestamp, marker }, step);
      return;
    }
    for (let at = 0; at < payload.length; at += this.#maxBytes) {
      const piece = {
        payload: payload.subarray(at, at + this.#maxBytes),
        timestamp: (timestamp + at / this.bytesPerTick) >>> 0,
        marker: marker && at === 0,
      };
      this.#send(piece, at === 0 ? step : 1);
    }
  }
}
