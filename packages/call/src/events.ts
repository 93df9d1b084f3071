/** Typed events. `Map` gives each event's arguments. */
export interface Events<Map extends Record<keyof Map, unknown[]>> {
  /** Adds a listener, and gives the function that removes it. */
  on<Name extends keyof Map>(name: Name, listener: (...args: Map[Name]) => void): () => void;
}

/** Calls a listener. What it throws becomes an uncaught error, and spares the code that called. */
export function notify<Args extends unknown[]>(
  listener: (...args: Args) => void,
  ...args: Args
): void {
  try {
    listener(...args);
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}

/** For a promise whose failure is reported another way, or is of no consequence. */
export const ignore = (): void => undefined;

/** The sending side of {@link Events}. */
export class Emitter<Map extends Record<keyof Map, unknown[]>> implements Events<Map> {
  #listeners: readonly { name: keyof Map; listener: unknown; active: boolean }[] = [];

  on<Name extends keyof Map>(name: Name, listener: (...args: Map[Name]) => void): () => void {
    const entry = { name, listener, active: true };
    this.#listeners = [...this.#listeners, entry];
    return () => {
      entry.active = false;
      this.#listeners = this.#listeners.filter((other) => other !== entry);
    };
  }

  /** Says whether anything was listening. */
  emit<Name extends keyof Map>(name: Name, ...args: Map[Name]): boolean {
    let heard = false;
    for (const entry of this.#listeners) {
      if (entry.name !== name || !entry.active) continue;
      heard = true;
      notify(entry.listener as (...args: Map[Name]) => void, ...args);
    }
    return heard;
  }
}

/** Calls `listener` when `signal` aborts, now if it has, and gives the function that cancels that. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  else signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}
