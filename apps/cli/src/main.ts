#!/usr/bin/env node
import { runCli } from './program.js';

// The reader has all it wants, as in `xwire … | head`.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

process.exitCode = await runCli(process.argv.slice(2), process);
