/** Ports to choose from, in turn, so that a freed port rests before it is used again. */
export class PortRange {
  readonly min: number;
  readonly max: number;
  #next: number;

  constructor(min: number, max: number) {
    if (!(Number.isInteger(min) && Number.isInteger(max) && min > 0 && min <= max && max < 65536)) {
      throw new RangeError(`A port range lies within 1 to 65535, and ${min} to ${max} does not`);
    }
    this.min = this.#next = min;
    this.max = max;
  }

  /**
   * Calls `open` with one port after another until one is not in use. With a `width` of 2 the port
   * is even, and the one above it is in the range too.
   */
  async take<T>(open: (port: number) => Promise<T>, width: 1 | 2 = 1): Promise<T> {
    const first = Math.ceil(this.min / width) * width;
    const count = Math.floor((this.max + 1 - first) / width);
    let slot = Math.ceil((this.#next - first) / width);
    for (let tried = 0; tried < count; tried++, slot++) {
      const port = first + (Math.max(0, slot) % count) * width;
      this.#next = port + width;
      try {
        return await open(port);
      } catch (error) {
        if ((error as { code?: unknown }).code !== 'EADDRINUSE') throw error;
      }
    }
    const what = width === 2 ? 'pair of ports' : 'port';
    throw Object.assign(new Error(`No ${what} is free from ${this.min} to ${this.max}`), {
      code: 'EADDRINUSE',
    });
  }
}
