import { defineConfig } from 'vitest/config';

export default defineConfig({
  ssr: { resolve: { conditions: ['xwire-source'] } },
  test: {
    root: import.meta.dirname,
    include: ['{packages,apps,tooling}/*/test/**/*.test.ts'],
    // No test is about time; this only ends a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The packages keep no state between calls, and importing them once saves most of the run.
    isolate: false,
  },
});
