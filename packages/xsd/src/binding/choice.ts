/** One of `T`'s properties and no other. Any of them can be read with `?.`. */
export type ExactlyOne<T> = {
  [K in keyof T]: Pick<T, K> & Partial<Record<Exclude<keyof T, K>, never>>;
}[keyof T];

/** One of `T`'s properties, or none. */
export type AtMostOne<T> = ExactlyOne<T> | Partial<Record<keyof T, never>>;
