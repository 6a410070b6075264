// Prepares a reply or an event for the page.

/** The start of a quoted path that `Uploads` or `PickedFiles` made up for a file that a browser handed over. */
const MADE_UP_PATH = /“(?:picked \d+\/|[^“”]*[\\/]outbox[\\/][^\\/]+[\\/][0-9a-f-]{36}[\\/])/g;

/** The fields that hold text for the user. */
const TEXT_FIELDS = new Set(['failure', 'failures', 'notes', 'whyNothing', 'statements', 'problem']);

/**
 * A copy that every transport can carry. Electron silently drops a message that it cannot clone, and sends the whole
 * buffer behind a view. So bytes get a buffer of their own, and what is not data is an error. In text for the user,
 * each made-up path is shortened to the file's name.
 */
export function toPlainData<T>(value: T, isText = false): T {
  if (typeof value === 'string') return (isText ? value.replace(MADE_UP_PATH, '“') : value) as T;
  if (value === null || ['undefined', 'boolean', 'number'].includes(typeof value)) return value;
  if (Array.isArray(value)) return value.map((item) => toPlainData(item, isText)) as T;
  if (value instanceof Uint8Array) return new Uint8Array(value) as T;
  if (Object.getPrototypeOf(value) !== Object.prototype)
    throw new TypeError(
      `it holds a ${(value as object).constructor?.name ?? 'thing'}, which is not plain data.`,
    );
  const fields = Object.entries(value as object);
  return Object.fromEntries(
    fields.map(([key, field]) => [key, toPlainData(field, isText || TEXT_FIELDS.has(key))]),
  ) as T;
}
