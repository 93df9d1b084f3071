import { CodecError, fromHex } from '@x/bitstream';
import { DataInterChange } from '../src/generated/tap/ber.js';
import { convertTap, type ConvertOptions, type TapSource } from '../src/index.js';

export const ascii = (text: string) => new TextEncoder().encode(text);

export const call = (charge: number | bigint, note = 'note') => ({
  mobileOriginatedCall: {
    basicCallInformation: {
      chargeableSubscriber: {
        simChargeableSubscriber: { imsi: fromHex('001010123456789f'), msisdn: fromHex('4930123f') },
      },
      destination: { calledNumber: fromHex('0044207946') },
      callEventStartTimeStamp: { localTimeStamp: ascii('20240101003000'), utcTimeOffsetCode: 2 },
      totalCallEventDuration: 60,
    },
    basicServiceUsedList: [
      {
        chargeInformationList: [
          {
            chargeDetailList: [
              { chargeType: ascii('00'), charge },
              { chargeType: ascii('01'), charge: 7 },
            ],
            taxInformation: [{ taxValue: 5 }],
          },
        ],
      },
    ],
    operatorSpecInformation: [ascii(note)],
  },
});

export const batch = (events: unknown[], audit: object = {}, release = 12) => ({
  transferBatch: {
    batchControlInfo: {
      sender: ascii('AAAAA'),
      recipient: ascii('BBBBB'),
      fileSequenceNumber: ascii('00042'),
      specificationVersionNumber: 3,
      releaseVersionNumber: release,
    },
    accountingInfo: {
      discounting: [{ discountCode: 1, discountApplied: { fixedDiscountValue: 25 } }],
      tapDecimalPlaces: 3,
    },
    networkInfo: { utcTimeOffsetInfo: [{ utcTimeOffsetCode: 2, utcTimeOffset: ascii('+0530') }] },
    callEventDetails: events,
    auditControlInfo: { callEventDetailsCount: events.length, ...audit },
  },
});

export const encode = (value: unknown): Uint8Array =>
  DataInterChange.encode(value, { onViolation() {} });

export async function convert(
  source: TapSource,
  to: string,
  options: Partial<ConvertOptions> = {},
) {
  const chunks = [];
  for await (const chunk of convertTap(source, { ...options, to })) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export const toText = async (...args: Parameters<typeof convert>) =>
  (await convert(...args)).toString();

export async function faultOf(work: Promise<unknown>): Promise<CodecError> {
  const error = await work.then(
    () => new Error('nothing was thrown'),
    (error) => error,
  );
  if (error instanceof CodecError) return error;
  throw error;
}
