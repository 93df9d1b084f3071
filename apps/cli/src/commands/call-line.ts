import { Option } from 'commander';
import { Failure } from '../failure.js';
import type { Scheme } from './call-schemes.js';

export interface LineFlags {
  readonly country?: string;
  readonly voice: boolean;
}

export const line: Scheme = {
  syntax: 'line:device/number',
  options: () => [
    new Option('--country <cc>', 'line: whose tones the exchange plays; default: us'),
    new Option('--no-voice', 'line: the modem has no voice mode, so the call has no audio'),
  ],
  async create(flags, environment, { host: device }) {
    const [{ tonePlan }, { createLineEndpoint, Line }, { openSerialModem }] = await Promise.all([
      import('@x/audio'),
      import('@x/lid'),
      import('@x/lid/node'),
    ]);
    const country = tonePlan(flags.country ?? 'us');
    // `line:ttyACM0/5550100` and `line:/dev/ttyACM0/5550100` are the same call.
    const path = device.includes('/') || process.platform === 'win32' ? device : `/dev/${device}`;
    const modem = await openSerialModem(path, { name: device, voice: flags.voice }).catch(
      (error: unknown) => {
        throw new Failure(`cannot open the modem: ${(error as Error).message}`);
      },
    );
    return createLineEndpoint({ environment, lines: [new Line(modem, { country })] });
  },
};
