/** Drops a byte-order mark, turns every line end into LF (2.11), and keeps surrogate pairs whole. */
export class TextFilter {
  #started = false;
  #afterReturn = false;
  #highSurrogate = '';

  filter(chunk: string, last: boolean): string {
    let text = this.#highSurrogate + chunk;
    if (text === '') return text;
    const first = text.charCodeAt(0);
    const final = text.charCodeAt(text.length - 1);
    if (this.#started ? this.#afterReturn && first === 0x0a : first === 0xfeff) {
      text = text.slice(1);
    }
    this.#started = true;
    this.#afterReturn = final === 0x0d;
    this.#highSurrogate = !last && (final & 0xfc00) === 0xd800 ? text.slice(-1) : '';
    if (this.#highSurrogate !== '') text = text.slice(0, -1);
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    return text;
  }
}
