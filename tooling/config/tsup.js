import { cpSync, existsSync } from 'node:fs';

// One output module for each source module. A bundle would turn top-level `const` and `class`
// into `var`, which V8 cannot fold, and would hide from users' bundlers what they can drop.
export default {
  entry: ['src/**/*.ts', '!src/**/*.d.ts'],
  format: 'esm',
  target: 'es2023',
  platform: 'neutral',
  bundle: false,
  removeNodeProtocol: false,
  clean: true,
  silent: true,
  // Generated code is JavaScript with its declarations already.
  async onSuccess() {
    if (existsSync('src/generated')) cpSync('src/generated', 'dist/generated', { recursive: true });
  },
};
