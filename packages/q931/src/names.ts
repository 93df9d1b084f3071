/** The key of `value` in `table`, as lower-case words. */
export function nameIn(table: Readonly<Record<string, number>>, value: number): string | undefined {
  const name = Object.keys(table).find((key) => table[key] === value);
  return name === undefined ? undefined : words(name);
}

export const words = (name: string): string => name.replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`);

export const hexOctet = (octet: number): string => `0x${octet.toString(16).padStart(2, '0')}`;
