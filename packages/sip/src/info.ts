import type { UserInput } from '@x/call';
import { telephoneEventKeys } from '@x/rtp';
import { bodyOfType } from './body.js';
import type { Content, SipRequest } from './message.js';

const RELAY = 'application/dtmf-relay';
const PLAIN = 'application/dtmf';
const MEDIA_CONTROL = 'application/media_control+xml';
const FLASH = 16;

export const INFO_TYPES: readonly string[] = [RELAY, PLAIN, MEDIA_CONTROL];

/** RFC 5168. */
export const KEY_FRAME_REQUEST: Content = {
  body: {
    type: MEDIA_CONTROL,
    text: '<?xml version="1.0" encoding="utf-8"?>\r\n<media_control><vc_primitive><to_encoder><picture_fast_update/></to_encoder></vc_primitive></media_control>\r\n',
  },
};

export function infoOfInput(input: Exclude<UserInput, { type: 'string' }>): Content {
  const [signal, duration] = input.type === 'flash' ? [FLASH, 100] : [input.digit, input.duration];
  return {
    body: { type: RELAY, text: `Signal=${signal}\r\nDuration=${Math.round(duration)}\r\n` },
  };
}

/** What an INFO asks for, or nothing if its body is not understood. */
export function readInfo(message: SipRequest): UserInput | 'key frame' | undefined {
  if (bodyOfType(message, MEDIA_CONTROL)?.includes('picture_fast_update')) return 'key frame';
  const relay = bodyOfType(message, RELAY) ?? '';
  const signal = (
    /^[ \t]*Signal[ \t]*=[ \t]*(\S+)/im.exec(relay)?.[1] ?? bodyOfType(message, PLAIN)
  )
    ?.trim()
    .toUpperCase();
  if (signal === undefined) return undefined;
  // Equipment sends either the key or its event number.
  if (['!', 'HF', `${FLASH}`].includes(signal)) return { type: 'flash' };
  const digit = /^\d\d$/.test(signal) ? telephoneEventKeys[Number(signal)] : signal;
  const duration = Number(/^[ \t]*Duration[ \t]*=[ \t]*(\d{1,5})/im.exec(relay)?.[1] ?? 100);
  return digit !== undefined && /^[\d*#A-D]$/.test(digit)
    ? { type: 'tone', digit, duration }
    : undefined;
}
