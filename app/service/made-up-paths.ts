// Files that a browser hands over get made-up paths, which mean nothing to the user.

/** The start of a quoted path from `Uploads`, or from the portable page's `PickedFiles`. */
const MADE_UP = /“(?:picked \d+\/|[^“”]*[\\/]outbox[\\/][^\\/]+[\\/][0-9a-f-]{36}[\\/])/g;

/** The fields of replies and events that hold words for the user. */
const WORDS = new Set(['failure', 'failures', 'notes', 'whyNothing', 'statements', 'problem']);

/** In text for the user, shortens each made-up path to the file's name. Paths in other fields stay as they are. */
export function withoutMadeUpPaths<T>(value: T, isWords = false): T {
  if (typeof value === 'string') return (isWords ? value.replace(MADE_UP, '“') : value) as T;
  if (Array.isArray(value))
    return (isWords ? value.map((item) => withoutMadeUpPaths(item, true)) : value) as T;
  if ((value as object | null | undefined)?.constructor !== Object) return value;
  return Object.fromEntries(
    Object.entries(value as object).map(([key, field]) => [
      key,
      withoutMadeUpPaths(field, isWords || WORDS.has(key)),
    ]),
  ) as T;
}
