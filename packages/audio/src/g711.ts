const ULAW_BIAS = 132;

/** G.711 table 1: a sign, a 3-bit segment and a 4-bit step, with the even bits inverted. */
function compressAlaw(sample: number): number {
  const magnitude = sample < 0 ? ~sample : sample;
  const segment = 24 - Math.clz32(magnitude | 0xff);
  const step = (magnitude >> (segment === 0 ? 4 : segment + 3)) & 15;
  return ((segment << 4) | step) ^ (sample < 0 ? 0x55 : 0xd5);
}

/** G.711 table 2. The bias puts each segment's start on a power of two. */
function compressUlaw(sample: number): number {
  const magnitude = Math.min(Math.abs(sample) + ULAW_BIAS, 0x7fff);
  const segment = 24 - Math.clz32(magnitude);
  return ((segment << 4) | ((magnitude >> (segment + 3)) & 15)) ^ (sample < 0 ? 0x7f : 0xff);
}

export function expandAlaw(code: number): number {
  const segment = ((code ^ 0x55) >> 4) & 7;
  const step = ((code ^ 0x55) & 15) << 4;
  const magnitude = segment === 0 ? step + 8 : (step + 0x108) << (segment - 1);
  return code & 0x80 ? magnitude : -magnitude;
}

export function expandUlaw(code: number): number {
  const magnitude = ((((~code & 15) << 3) + ULAW_BIAS) << ((~code >> 4) & 7)) - ULAW_BIAS;
  return code & 0x80 ? magnitude : -magnitude;
}

const tabulate = (expand: (code: number) => number): Int16Array =>
  Int16Array.from({ length: 256 }, (_, code) => expand(code));
const ALAW = /* @__PURE__ */ tabulate(expandAlaw);
const ULAW = /* @__PURE__ */ tabulate(expandUlaw);

function lookUp(table: Int16Array, bytes: Uint8Array): Int16Array {
  const samples = new Int16Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) samples[i] = table[bytes[i]!]!;
  return samples;
}

/** Linear samples to G.711 A-law. */
export function encodeAlaw(samples: Int16Array): Uint8Array {
  const bytes = new Uint8Array(samples.length);
  for (let i = 0; i < samples.length; i++) bytes[i] = compressAlaw(samples[i]!);
  return bytes;
}

/** Linear samples to G.711 µ-law. */
export function encodeUlaw(samples: Int16Array): Uint8Array {
  const bytes = new Uint8Array(samples.length);
  for (let i = 0; i < samples.length; i++) bytes[i] = compressUlaw(samples[i]!);
  return bytes;
}

/** G.711 A-law to linear samples. */
export function decodeAlaw(bytes: Uint8Array): Int16Array {
  return lookUp(ALAW, bytes);
}

/** G.711 µ-law to linear samples. */
export function decodeUlaw(bytes: Uint8Array): Int16Array {
  return lookUp(ULAW, bytes);
}
