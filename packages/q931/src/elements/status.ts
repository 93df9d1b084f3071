import { field, octets } from '../values.js';
import { groupOf, join, LAST, type ElementCodec } from './contents.js';

interface Located {
  /** Default 0, which is ITU-T. */
  readonly codingStandard?: number | undefined;
  /** 0 (default) is the user; 1 to 5 the networks from near to far; 7 international; 10 beyond. */
  readonly location?: number | undefined;
}

/** Q.850 2. */
export interface Cause extends Located {
  /** One of `causes`. */
  readonly value: number;
  readonly recommendation?: number | undefined;
  readonly diagnostics?: Uint8Array | undefined;
}

/** Q.931 4.5.23. */
export interface Progress extends Located {
  /** 1 and 8 say that there is audio to be heard. */
  readonly description: number;
}

/** Q.931 4.5.7. */
export interface CallState {
  readonly codingStandard?: number | undefined;
  /** The number of the state: 0 is null, and 10 active. */
  readonly state: number;
}

const readLocation = (octet: number): Located => ({
  codingStandard: (octet >>> 5) & 3,
  location: octet & 15,
});

const writeLocation = ({ codingStandard = 0, location = 0 }: Located): number =>
  (field(codingStandard, 2, 'codingStandard') << 5) | field(location, 4, 'location');

export const cause: ElementCodec<Cause> = {
  decode(contents) {
    const first = contents.octet('location');
    const second = contents.octet('value') & 0x7f;
    // With two octets the second is the value, even from a sender that forgets the extension bit.
    const extended = !(first & LAST) && contents.peek() !== undefined;
    const value = extended ? contents.octet('value') & 0x7f : second;
    const diagnostics = contents.rest();
    return {
      ...readLocation(first),
      ...(extended && { recommendation: second }),
      value,
      ...(diagnostics.length > 0 && { diagnostics }),
    };
  },
  encode(value) {
    const { recommendation, diagnostics = new Uint8Array() } = value;
    const first = [writeLocation(value)];
    if (recommendation !== undefined) first.push(field(recommendation, 7, 'recommendation'));
    return join(
      [...groupOf(first), LAST | field(value.value, 7, 'value')],
      octets(diagnostics, 'diagnostics'),
    );
  },
};

export const progress: ElementCodec<Progress> = {
  decode: (contents) => ({
    ...readLocation(contents.octet('location')),
    description: contents.octet('description') & 0x7f,
  }),
  encode: (value) =>
    Uint8Array.of(LAST | writeLocation(value), LAST | field(value.description, 7, 'description')),
};

export const callState: ElementCodec<CallState> = {
  decode(contents) {
    const octet = contents.octet('state');
    return { codingStandard: octet >>> 6, state: octet & 63 };
  },
  encode: ({ codingStandard = 0, state }) =>
    Uint8Array.of((field(codingStandard, 2, 'codingStandard') << 6) | field(state, 6, 'state')),
};

/** An element whose contents are one number of `bits` bits, below an extension bit if under 8. */
export const singleValue = (bits: number): ElementCodec<number> => ({
  decode: (contents) => contents.octet('') & ((1 << bits) - 1),
  encode: (value) => Uint8Array.of((bits < 8 ? LAST : 0) | field(value, bits, '')),
});
