import { followStream, type Connection, type ReceiveStream } from '@x/call';
import { H263Depacketizer, type H263Picture } from '@x/rtp';
import type { VideoFrame } from './play-video.js';

/** Milliseconds between requests for a key frame, for as long as one is needed. */
const REQUEST_INTERVAL = 1000;
/** Milliseconds by which a sender's timestamps may run ahead of the clock, or behind it. */
const MAX_DRIFT = 2000;

/**
 * Gives `sink` each H.263 picture from the peer, from the first key frame on, on a connection of any
 * protocol. It asks for a key frame after a loss. Resolves when the call ends or `signal` aborts.
 */
export async function receiveVideo(
  connection: Connection,
  sink: (frame: VideoFrame) => void,
  { signal }: { readonly signal?: AbortSignal | undefined } = {},
): Promise<void> {
  const { clock } = connection;
  let origin: number | undefined;
  let time = -1;

  function attach(stream: ReceiveStream): () => void {
    const depacketizer = new H263Depacketizer();
    let previous: number | undefined;
    let [needsKey, askedAt] = [true, -Infinity];
    const take = ({ data, timestamp, keyFrame, damaged }: H263Picture): void => {
      needsKey = damaged || (needsKey && !keyFrame);
      if (previous === undefined && !keyFrame) return;
      const now = clock.now() - (origin ??= clock.now());
      const stamped = time + ((timestamp - (previous ?? timestamp)) | 0) / 90;
      // Some senders give every picture the same timestamp.
      const believed = stamped > time && Math.abs(stamped - now) < MAX_DRIFT;
      [time, previous] = [believed ? stamped : Math.max(now, time + 1), timestamp];
      sink({ data, time });
    };
    const stop = stream.subscribe((frame) => {
      const { dropped } = depacketizer;
      const pictures = depacketizer.push(frame);
      for (const picture of pictures) take(picture);
      const judged = pictures.length > 0 || depacketizer.dropped > dropped;
      if (!judged || !needsKey || clock.now() - askedAt < REQUEST_INTERVAL) return;
      askedAt = clock.now();
      stream.requestKeyFrame();
    });
    return () => {
      stop();
      for (const picture of depacketizer.flush()) take(picture);
    };
  }

  if (signal?.aborted) return;
  const stop = followStream(connection, 'video', 'receive', (stream) =>
    stream.format.name.toUpperCase() === 'H263' ? attach(stream) : undefined,
  );
  await new Promise<void>((resolve) => {
    const finish = (): void => {
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    signal?.addEventListener('abort', finish);
    void connection.ended.then(finish);
  });
  stop();
}
