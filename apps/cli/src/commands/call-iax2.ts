import { Option } from 'commander';
import type { Scheme } from './call-schemes.js';

export interface Iax2Flags {
  readonly trunk?: boolean;
  readonly encrypt?: boolean;
}

export const iax2: Scheme = {
  syntax: 'iax2:[user@]host[:port][/extension]',
  options: () => [
    new Option('--trunk', 'IAX2: send audio in trunk frames'),
    new Option('--encrypt', 'IAX2: require AES-128, which needs --password'),
  ],
  async create(flags, environment, { user }) {
    const [{ formats }, { createIax2Endpoint }] = await Promise.all([
      import('@x/call'),
      import('@x/iax2'),
    ]);
    const { alias: [number, name] = [], password, register, trunk, encrypt } = flags;
    if (encrypt && password === undefined) throw new RangeError('--encrypt needs --password');
    // Unless the account is at another's registrar, it is also the one that callers must prove.
    const demands = password !== undefined && (register === undefined || encrypt === true);
    let listening = false;
    const endpoint = createIax2Endpoint({
      environment,
      formats: flags.codec?.map((codec) => formats[codec]),
      password,
      users: {
        get: (given) => (demands && listening && given === (user ?? given) ? password : undefined),
      },
      guests: !demands,
      trunk,
      encryption: encrypt ? 'required' : 'optional',
    });
    const enrol = (): Promise<void> | undefined =>
      register === undefined ? undefined : endpoint.register(register).ready;
    return {
      ...endpoint,
      dial(uri, options) {
        void enrol();
        const encryption = encrypt ? 'required' : 'off';
        return endpoint.dial(uri, { caller: { number, name }, encryption, ...options });
      },
      async listen(uri) {
        listening = true;
        const bound = await endpoint.listen(uri);
        await enrol();
        return bound;
      },
    };
  },
};
