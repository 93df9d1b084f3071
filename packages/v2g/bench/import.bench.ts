// The time that a fresh Node process takes to import one entry point: the best of fifteen.
import { report, run } from '@x/bench';

for (const entry of ['apphand', 'din', 'iso2', 'iso20/common', 'iso20/dc', 'iso20']) {
  const script =
    'const start = performance.now(); await import(process.argv[1]); console.log(performance.now() - start)';
  const times = Array.from({ length: 15 }, () =>
    Number(
      run(process.execPath, ['--input-type=module', '-e', script, `@x/v2g/${entry}`], {
        cwd: import.meta.dirname,
      }),
    ),
  );
  const best = Math.min(...times);
  report(`import @x/v2g/${entry}`, `${best.toFixed(1)} ms`, {
    text: 'under 50 ms',
    met: best < 50,
  });
}
