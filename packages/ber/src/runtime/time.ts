// X.690 8.26: the useful time types are sent without their punctuation.

const FORMS: Readonly<Record<string, readonly [sent: RegExp, written: string]>> = {
  DATE: [/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3'],
  'TIME-OF-DAY': [/^(\d\d)(\d\d)(\d\d)$/, '$1:$2:$3'],
  'DATE-TIME': [/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/, '$1-$2-$3T$4:$5:$6'],
  DURATION: [/^[\dT][\d.,YMWDTHS]*$/, 'P$&'],
};

/** The value for the characters that were sent, if they have the form of the type. */
export function timeFromContents(name: string, sent: string): string | undefined {
  const form = FORMS[name];
  if (!form) return sent;
  return form[0].test(sent) ? sent.replace(...form) : undefined;
}

/** The characters to send, if the value has the form of the type. */
export function timeToContents(name: string, value: string): string | undefined {
  if (name === 'TIME') return value;
  const sent = value.replace(name === 'DURATION' ? /^P/ : /[-:T]/g, '');
  return timeFromContents(name, sent) === value ? sent : undefined;
}
