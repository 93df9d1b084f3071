import { SIGNALLING_PORT } from '../alias.js';
import type { Settings } from '../options.js';

/** IANA's `h323hostcallsc`. */
const TLS_PORT = 1300;

export const defaultPort = ({ tls }: Settings): number => (tls ? TLS_PORT : SIGNALLING_PORT);
