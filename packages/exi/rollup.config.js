// Generated codecs must import quickly, and Node spends most of an import on finding each file.
// Rollup, unlike esbuild, leaves `const` and `class` as they are, which V8 needs to fold them.
export default {
  input: 'dist/runtime.js',
  external: [/^@x\//],
  output: { file: 'dist/runtime.js' },
};
