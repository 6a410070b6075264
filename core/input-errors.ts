// Errors about bad input: making them from a library's plain errors, and adding context to them.
import { AldisError, messageOf } from './errors.ts';
import { isBug } from './failures.ts';

/**
 * Whether an error from a library call is the library's way of rejecting its input. Use it only around the call
 * itself, since a bug in Aldis looks the same. Web Crypto rejects a bad key with a DOMException.
 */
export function isRejectedInput(error: unknown): boolean {
  if (error instanceof DOMException) return error.name !== 'AbortError';
  return !(error instanceof AldisError) && isBug(error);
}

/** Runs a library call on untrusted input. If the library rejects it, throws `malformed` with `reason` and the cause. */
export async function parsing<T>(reason: string, call: () => T | Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    if (!isRejectedInput(error)) throw error;
    // libvips gives a line for each loader that it tried, and most of them repeat.
    const causes = new Set(messageOf(error).trim().split('\n'));
    throw new AldisError('malformed', `${reason} (${[...causes].join('; ')})`);
  }
}

/** An AldisError with its message rewritten. A bug is returned unchanged, to keep its stack, as is any other error. */
export function reworded(error: unknown, rewrite: (message: string) => string): unknown {
  return error instanceof AldisError && !isBug(error)
    ? new AldisError(error.code, rewrite(error.message))
    : error;
}
