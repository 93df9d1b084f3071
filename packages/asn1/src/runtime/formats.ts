// The syntax of the types that X.680 defines as strings of a certain form.

export function isDate(year: number, month: number, day: number): boolean {
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 ? (leap ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
  return month >= 1 && month <= 12 && day >= 1 && day <= days;
}

const UTC_TIME =
  /^(\d\d)(\d\d)(\d\d)(?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d|60)?(?:Z|[-+](?:[01]\d|2[0-3])[0-5]\d)$/;
const GENERALIZED_TIME =
  /^(\d{4})(\d\d)(\d\d)(?:[01]\d|2[0-3])(?:[0-5]\d(?:[0-5]\d|60)?)?(?:[.,]\d+)?(?:Z|[-+](?:[01]\d|2[0-3])(?:[0-5]\d)?)?$/;

const hasDate = (match: RegExpExecArray | null): boolean =>
  match !== null && isDate(Number(match[1]), Number(match[2]), Number(match[3]));

/** X.680 47.3. */
export const isUtcTime = (text: string): boolean => hasDate(UTC_TIME.exec(text));

/** X.680 46.3. */
export const isGeneralizedTime = (text: string): boolean => hasDate(GENERALIZED_TIME.exec(text));

/** X.680 35.3. */
export const isRelativeIri = (text: string): boolean =>
  text.split('/').every((label) => /^(?!0\d+$)[-.~\w\u00a0-\uffff]+$/.test(label));

/** X.680 34.3. */
export const isIri = (text: string): boolean =>
  text.startsWith('/') && isRelativeIri(text.slice(1));
