import { field, invalid, octets } from '../values.js';
import { join, LAST, type ElementCodec } from './contents.js';

/** Q.932 8.2.3. Under H.225.0 it is empty. */
export interface Facility {
  /** 17 is remote operations, and 31 QSIG's networking extensions. */
  readonly profile?: number | undefined;
  /** The components, in BER. */
  readonly data: Uint8Array;
}

/** Q.931 4.5.30. */
export interface UserUser {
  /** 4 is IA5 text, and 5 ASN.1, which H.225.0 uses. */
  readonly protocol: number;
  readonly data: Uint8Array;
}

export const facility: ElementCodec<Facility> = {
  decode: (contents) => ({
    ...(contents.peek() !== undefined && { profile: contents.octet('profile') & 31 }),
    data: contents.rest(),
  }),
  encode({ profile, data }) {
    if (profile !== undefined)
      return join([LAST | field(profile, 5, 'profile')], octets(data, 'data'));
    if (octets(data, 'data').length > 0)
      throw invalid('profile', 'a profile for the components', profile);
    return data;
  },
};

export const userUser: ElementCodec<UserUser> = {
  decode: (contents) => ({ protocol: contents.octet('protocol'), data: contents.rest() }),
  encode: ({ protocol, data }) => join([field(protocol, 8, 'protocol')], octets(data, 'data')),
};
