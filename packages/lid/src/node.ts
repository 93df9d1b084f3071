export { openSerialModem } from './node/serial-modem.js';
export type { SerialModemOptions } from './node/serial-modem.js';
