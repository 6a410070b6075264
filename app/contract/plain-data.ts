/**
 * A copy that every transport can carry. Electron silently drops a message that it cannot clone, and
 * sends the whole buffer behind a view. So bytes get a buffer of their own, and what is not data is an error.
 */
export function toPlainData<T>(value: T): T {
  if (value === null || ['undefined', 'boolean', 'number', 'string'].includes(typeof value)) return value;
  if (Array.isArray(value)) return value.map(toPlainData) as T;
  if (value instanceof Uint8Array) return new Uint8Array(value) as T;
  if (Object.getPrototypeOf(value) !== Object.prototype)
    throw new TypeError(
      `it holds a ${(value as object).constructor?.name ?? 'thing'}, which is not plain data.`,
    );
  return Object.fromEntries(
    Object.entries(value as object).map(([key, each]) => [key, toPlainData(each)]),
  ) as T;
}
