import { Line, type LineOptions } from '../line.js';
import { createWire, type WireOptions } from './wire.js';

/**
 * A software terminal line with a telephone plugged in. The telephone is a network `Line`: lift it
 * with `setOffHook`, key with `sendDigits` or `dialOut`, and read its display in `callerId`.
 */
export function createHandsetLine(options: LineOptions & WireOptions = {}): {
  readonly line: Line;
  readonly handset: Line;
} {
  const { terminal, network } = createWire(options);
  return { line: new Line(terminal, options), handset: new Line(network, options) };
}
