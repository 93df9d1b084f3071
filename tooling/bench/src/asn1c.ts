import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildOnce, startDriver, type CodecPeer, type Message } from './codec-peer.js';
import { notRun } from './compare.js';
import { isInstalled, run } from './programs.js';

/** asn1c's code for messages of one type, or `undefined`, with a notice, when it is not installed. */
export async function startAsn1c(
  set: string,
  rules: 'uper' | 'ber',
  messages: readonly Message[],
): Promise<CodecPeer | undefined> {
  if (!isInstalled('asn1c') || !isInstalled('cc')) {
    notRun('asn1c', 'install asn1c and a C compiler');
    return undefined;
  }
  const flags = [
    '-O2',
    `-DPDU=asn_DEF_${messages[0]!.type.replaceAll('-', '_')}`,
    ...(rules === 'uper' ? ['-DUPER'] : []),
  ];
  const folder = buildOnce(
    set,
    'asn1c-driver.c',
    `asn1c and cc ${flags.join(' ')}`,
    (cwd, modules) => {
      run('asn1c', ['-fcompound-names', '-gen-PER', ...modules], { cwd });
      const sources = readdirSync(cwd).filter(
        (file) => file.endsWith('.c') && !file.startsWith('converter-'),
      );
      run('cc', [...flags, '-w', '-I.', '-o', 'driver', ...sources, '-lm'], { cwd });
    },
  );
  return startDriver('asn1c -O2', join(folder, 'driver'), [], messages);
}
