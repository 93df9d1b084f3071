export { iso2 } from './iso2/codec.js';
export type { Iso2, Iso2Message } from './iso2/codec.js';
export { signatureFragments, xmldsig } from './iso2/fragments.js';
export type { SignatureFragments, SignedElement } from './iso2/fragments.js';
export { signMessage, verifyMessage } from './iso2/signature.js';
