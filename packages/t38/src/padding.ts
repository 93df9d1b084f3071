import { CodecError } from '@x/bitstream';

/**
 * Decodes a message that may be followed by zeros. A packet rebuilt from parity is as long as the
 * longest of its group (T.38 Annex C), and some gateways pad their datagrams.
 */
export function decodePadded<T>(bytes: Uint8Array, decode: (bytes: Uint8Array) => T): T {
  try {
    return decode(bytes);
  } catch (error) {
    if (!(error instanceof CodecError) || error.code !== 'trailing-data') throw error;
    if (bytes.subarray(error.offset).some((byte) => byte !== 0)) throw error;
    return decode(bytes.subarray(0, error.offset));
  }
}
