import { formats, sameFormat, type MediaFormat } from '@x/call';
import type { DataApplicationCapability } from '../messages.js';
import type { MediaType } from './media-type.js';
import { UdptlSession } from './udptl-session.js';

type T38 = NonNullable<DataApplicationCapability['application']['t38fax']>;

/** What is said of T.38 where the format does not say, under the names that SDP has for it. */
const DEFAULTS = {
  T38FaxVersion: 0,
  T38FaxRateManagement: 'transferredTCF',
  T38FaxMaxBuffer: 2000,
  T38FaxMaxDatagram: 1400,
  T38FaxUdpEC: 't38UDPRedundancy',
};

function toT38(format: MediaFormat): T38 | undefined {
  if (!sameFormat(format, formats.t38)) return undefined;
  const parameters: Record<string, string | number> = { ...DEFAULTS, ...format.parameters };
  return {
    t38FaxProtocol: { udp: null },
    t38FaxProfile: {
      fillBitRemoval: false,
      transcodingJBIG: false,
      transcodingMMR: false,
      version: Number(parameters.T38FaxVersion),
      t38FaxRateManagement:
        parameters.T38FaxRateManagement === 'localTCF'
          ? { localTCF: null }
          : { transferredTCF: null },
      t38FaxUdpOptions: {
        t38FaxMaxBuffer: Number(parameters.T38FaxMaxBuffer),
        t38FaxMaxDatagram: Number(parameters.T38FaxMaxDatagram),
        t38FaxUdpEC:
          parameters.T38FaxUdpEC === 't38UDPFEC' ? { t38UDPFEC: null } : { t38UDPRedundancy: null },
      },
    },
  };
}

/** `rate` is in hundreds of bit/s. Some gateways give 0. */
function fromT38(t38: T38 | undefined, rate: number): MediaFormat | undefined {
  if (t38?.t38FaxProtocol.udp !== null) return undefined;
  const { version = 0, t38FaxUdpOptions } = t38.t38FaxProfile;
  const datagram = Number(t38FaxUdpOptions?.t38FaxMaxDatagram);
  return {
    ...formats.t38,
    bitRate: rate * 100 || formats.t38.bitRate,
    parameters: { T38FaxVersion: version, ...(datagram > 0 && { T38FaxMaxDatagram: datagram }) },
  };
}

const rateOf = ({ bitRate }: MediaFormat): number => Math.ceil(bitRate / 100);

/** T.38 over UDPTL, on a channel each way (H.323 Annex D). */
export const fax: MediaType = {
  kind: 'fax',
  complete: (format) => ({ ...format, parameters: { ...DEFAULTS, ...format.parameters } }),
  toDataType({ format }) {
    const t38fax = toT38(format);
    return t38fax && { data: { application: { t38fax }, maxBitRate: rateOf(format) } };
  },
  fromDataType({ data }) {
    const format = data && fromT38(data.application.t38fax, data.maxBitRate);
    return format && { format };
  },
  toMode(format) {
    const t38fax = toT38(format);
    return t38fax && { dataMode: { application: { t38fax }, bitRate: rateOf(format) } };
  },
  fromMode: ({ dataMode }) => dataMode && fromT38(dataMode.application.t38fax, dataMode.bitRate),
  open: (call) => UdptlSession.open(call),
};
