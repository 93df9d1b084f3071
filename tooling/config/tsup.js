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
};
