import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildOnce, startDriver, type CodecPeer, type Message } from './codec-peer.js';
import { notRun } from './compare.js';
import { isInstalled, run } from './programs.js';

/** Erlang's asn1ct on a set of the corpus, or `undefined`, with a notice, when it is not installed. */
export async function startErlang(
  set: string,
  rules: 'aper' | 'uper' | 'ber' | 'der',
  messages: readonly Message[],
): Promise<CodecPeer | undefined> {
  if (!isInstalled('erlc')) {
    notRun('Erlang asn1ct', 'install erlang-base and erlang-asn1');
    return undefined;
  }
  const options = { aper: ['-bper'], uper: ['-buper'], ber: ['-bber'], der: ['-bber', '+der'] }[
    rules
  ];
  const folder = buildOnce(set, 'asn1_driver.erl', `erlc ${options.join(' ')}`, (cwd, modules) => {
    writeFileSync(join(cwd, 'Codec.set.asn'), modules.join('\n') + '\n');
    run('erlc', [...options, 'Codec.set.asn'], { cwd });
    run('erlc', ['asn1_driver.erl'], { cwd });
  });
  // One scheduler that does not spin, so that it is idle while the others are timed.
  const args = [
    '+S',
    '1',
    '+sbwt',
    'none',
    '-noshell',
    '-pa',
    folder,
    '-run',
    'asn1_driver',
    'main',
    'Codec',
  ];
  return startDriver('Erlang asn1ct', 'erl', args, messages);
}
