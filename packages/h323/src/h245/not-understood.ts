import { CodecError } from '@x/bitstream';
import { MultimediaSystemControlMessage as Message } from '../messages.js';
import { choiceName } from './link.js';

/** Longer messages are not sent back, so that the refusal fits a TPKT. */
const MAX_RETURNED = 4096;

export const SYNTAX_ERROR: Message = {
  indication: { functionNotSupported: { cause: { syntaxError: null } } },
};

/** The answer to a request, response or command that this side does not act on (H.245 B.14.1). */
export function refusalOf(message: Message, bytes: Uint8Array): Message {
  const cause = { unknownFunction: null };
  if (bytes.length > MAX_RETURNED) return { indication: { functionNotSupported: { cause } } };
  const { request, response, command } = message;
  const functionNotUnderstood = request
    ? { request }
    : response
      ? { response }
      : command && { command };
  if (functionNotUnderstood && choiceName(request ?? response ?? command!) !== '$unknown') {
    try {
      const refusal = { indication: { functionNotUnderstood } };
      Message.encode(refusal);
      return refusal;
    } catch (error) {
      // It broke a constraint, so only its bytes can go back.
      if (!(error instanceof CodecError)) throw error;
    }
  }
  return { indication: { functionNotSupported: { cause, returnedFunction: bytes } } };
}
