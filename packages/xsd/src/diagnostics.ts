import { printable } from '@x/bitstream';

/** One fault in a schema document or in the bindings. Lines and columns count from 1. */
export interface Diagnostic {
  readonly file: string;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  readonly message: string;
}

/** Every fault that was found. The message has one line for each: `file:line:column: fault`. */
export class SchemaError extends Error {
  override readonly name: string = 'SchemaError';
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    const lines = diagnostics.map(({ file, line, column, message }) => {
      const place = [file, line, column].filter((part) => part !== undefined).join(':');
      return printable(`${place}: ${message}`);
    });
    super(lines.join('\n'));
    this.diagnostics = diagnostics;
  }
}
