export type { BlockOptions, LineReader, LineWriter } from './block-io.js';
export type {
  DeviceEvent,
  DeviceHost,
  LineDevice,
  NetworkDevice,
  TerminalDevice,
} from './device.js';
export type { DialOutOptions, DialResult } from './dial-out.js';
export { createLineEndpoint } from './endpoint/endpoint.js';
export type { LineEndpoint, LineEndpointOptions } from './endpoint/endpoint.js';
export type { HookTiming } from './hook-monitor.js';
export type { LineEvents, LineTone } from './line-events.js';
export { Line } from './line.js';
export type { LineOptions, RingOptions } from './line.js';
export type { ByteStream } from './modem/at-channel.js';
export { openVoiceModem } from './modem/voice-modem.js';
export type { ModemOptions } from './modem/voice-modem.js';
export type { LineSource } from './player.js';
export { SoftwareExchange } from './software/exchange.js';
export type { ExchangeOptions } from './software/exchange.js';
export { createHandsetLine } from './software/handset.js';
export { createWire } from './software/wire.js';
export type { Wire, WireOptions } from './software/wire.js';
export type { WaitOptions } from './wait.js';
