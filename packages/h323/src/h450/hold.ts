import { play } from '@x/call';
import type { CallParts } from '../call-parts.js';
import { holdNotific, remoteHold, remoteRetrieve, retrieveNotific } from './operations.js';
import type { RemoteOperations } from './remote-operations.js';

/** Call hold, in both roles (H.450.4). */
export class Hold {
  readonly #parts: CallParts;
  readonly #operations: RemoteOperations;
  #music: AbortController | undefined;

  constructor(parts: CallParts, operations: RemoteOperations) {
    const { call } = parts;
    const { connection } = call.leg;
    this.#parts = parts;
    this.#operations = operations;
    for (const [notification, request, held] of [
      [holdNotific, remoteHold, true],
      [retrieveNotific, remoteRetrieve, false],
    ] as const) {
      operations.handle(notification, () => {
        call.held('h450', held);
      });
      operations.handle(request, (_, reply) => {
        if (connection.phase !== 'established' || connection.held.remote === held) {
          reply.error('invalidCallState');
          return;
        }
        reply.result(undefined);
        call.held('h450', held);
      });
    }
  }

  async set(held: boolean): Promise<void> {
    const { call, h245 } = this.#parts;
    const { connection } = call.leg;
    const { hold = 'near-end', services } = call.settings;
    // In remote-end hold it is the held side that gives its user something to hear.
    const media = held && hold !== 'remote-end' ? services?.holdMedia : undefined;
    // A WAV file that cannot be read fails the request, and not the call.
    if (media) await play(connection, media, { signal: AbortSignal.abort() });
    if (hold === 'near-end')
      this.#operations.notify(held ? holdNotific : retrieveNotific, undefined);
    else if (hold === 'empty-capabilities') await h245.pausePeer(held);
    else await this.#operations.request(held ? remoteHold : remoteRetrieve, undefined);
    this.#music?.abort();
    if (!media) return;
    const { signal } = (this.#music = new AbortController());
    call.leg.guard(() => play(connection, media, { loop: true, signal }));
  }
}
