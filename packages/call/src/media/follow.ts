import type { Connection } from '../connection.js';
import type { MediaKind } from './format.js';
import type { MediaStream } from './stream.js';

type Directed<Direction> = Extract<MediaStream, { direction: Direction }>;

/** A connection's newest stream of one kind and direction. */
export function findStream<Direction extends MediaStream['direction']>(
  connection: Connection,
  kind: MediaKind,
  direction: Direction,
): Directed<Direction> | undefined {
  return connection.streams.findLast(
    (stream): stream is Directed<Direction> =>
      stream.direction === direction && stream.format.kind === kind,
  );
}

/**
 * Calls `attach` for the stream that {@link findStream} gives, now and whenever that changes, and
 * what `attach` gave back when the stream closes or is replaced. Gives the function that stops it.
 */
export function followStream<Direction extends MediaStream['direction']>(
  connection: Connection,
  kind: MediaKind,
  direction: Direction,
  attach: (stream: Directed<Direction>) => (() => void) | undefined,
): () => void {
  let current: Directed<Direction> | undefined;
  let detach: (() => void) | undefined;
  const move = (stream: Directed<Direction> | undefined): void => {
    if (stream === current) return;
    const previous = detach;
    [current, detach] = [stream, undefined];
    previous?.();
    if (stream) detach = attach(stream);
  };
  const update = (): void => {
    move(findStream(connection, kind, direction));
  };
  const stop = connection.on('streams', update);
  update();
  return () => {
    stop();
    move(undefined);
  };
}
