import { readFile } from 'node:fs/promises';
import type { Party } from '@x/call';
import type { SipOptions } from '@x/sip';
import { Option } from 'commander';
import { Failure, UsageError } from '../failure.js';
import type { Scheme } from './call-schemes.js';
import { withVideo } from './call-video.js';

export interface SipFlags {
  readonly srtp?: SipOptions['encryption'];
  readonly sipInfo?: boolean;
  readonly lateOffer?: boolean;
  readonly proxy?: string;
  readonly tlsCert?: string;
  readonly tlsCa?: string;
}

export async function readPem(file: string | undefined): Promise<string | undefined> {
  try {
    return file && (await readFile(file, 'utf8'));
  } catch (error) {
    throw new Failure(`cannot read ${file!}: ${(error as Error).message}`);
  }
}

export const sip: Scheme = {
  syntax: 'sip:user@host[:port][;transport=tcp|tls]',
  options: () => [
    new Option('--srtp <mode>', 'default: SIP accepts it, and H.323 offers it over TLS').choices([
      'off',
      'optional',
      'required',
    ]),
    new Option('--sip-info', 'SIP: send digits by INFO'),
    new Option('--late-offer', 'SIP: let the called side make the SDP offer'),
    new Option('--proxy <uri>', 'SIP: send calls and registrations through this proxy'),
    new Option('--tls-cert <pem>', "SIP, H.323: this side's certificate and key, in one file"),
    new Option('--tls-ca <pem>', 'SIP, H.323: the authority to trust'),
  ],
  async create(flags, environment) {
    const [{ formats }, { createSipEndpoint }] = await Promise.all([
      import('@x/call'),
      import('@x/sip'),
    ]);
    const { alias: [username, name] = [], password, register } = flags;
    if (password !== undefined && (username ?? register) === undefined) {
      throw new UsageError('for SIP, --password needs the account: give --alias or --register');
    }
    const [pem, ca] = await Promise.all([readPem(flags.tlsCert), readPem(flags.tlsCa)]);
    const account =
      username === undefined || password === undefined ? undefined : { username, password };
    const endpoint = createSipEndpoint({
      environment,
      formats: await withVideo(
        flags.codec?.map((codec) => formats[codec]),
        flags,
      ),
      publicHost: flags.announce,
      proxy: flags.proxy,
      tls: { cert: pem, key: pem, ca },
      encryption: flags.srtp ?? 'optional',
      digits: flags.sipInfo ? 'info' : flags.dtmfMode === 'in-band' ? 'in-band' : 'events',
      detectInBand: true,
      lateOffer: flags.lateOffer,
      credentials: () => account,
      // Unless the account is at another's registrar, it is also the one that callers must prove.
      passwordOf:
        account && register === undefined
          ? (user) => (user === username ? password : undefined)
          : undefined,
    });
    const caller: Party = { number: username, name };
    const enrol = (): Promise<void> | undefined =>
      register === undefined
        ? undefined
        : endpoint.register(register, { username, password }).ready;
    return {
      ...endpoint,
      dial(uri, options) {
        // The call does not depend on the registration, and reports its own failure.
        enrol()?.catch(() => undefined);
        return endpoint.dial(uri, { caller, encryption: flags.srtp ?? 'off', ...options });
      },
      async listen(uri) {
        const bound = await endpoint.listen(uri);
        await enrol();
        return bound;
      },
    };
  },
};
