import { recordDiagnostic, redactedStack } from './diagnostics.ts';
import { AldisError, type Failure, messageOf } from './errors.ts';
import { formatBytes, quote } from './text.ts';

const SYSTEM_CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is too large for this disk',
  EROFS: 'the disk is read-only',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  // Aldis's own code, for the EPERM that Windows gives when a file cannot be moved or deleted.
  EHELD: 'it is read-only, another program has it open, or permission is denied',
  EBUSY: 'another program has it open',
  ENOENT: 'it does not exist',
  ENOTDIR: 'part of the path is a file, not a folder',
  EISDIR: 'it is a folder',
  EEXIST: 'it already exists',
  ENAMETOOLONG: 'the path is too long',
  ELOOP: 'its links form a loop',
  EPIPE: 'its reader has gone',
  EIO: 'the disk reported an error',
  ERR_FS_FILE_TOO_LARGE: 'it is over 2 GiB, which is too large for this kind of file',
  ENETUNREACH: 'this computer has no route to that network',
  EHOSTUNREACH: 'this computer has no route to that address',
  ENETDOWN: 'the network is down',
  ENODEV: 'the device has gone',
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this computer has no such address',
};

export function systemCode(error: unknown): string | undefined {
  return (error as { code?: string } | null)?.code;
}

/** How the JavaScript engines, Node's workers and zxing say that an allocation failed. */
const OUT_OF_MEMORY =
  /allocation failed|failed to allocate|out of memory|could not allocate memory|unable to grow instance memory/i;

/** How browsers say, with a TypeError, that they could not fetch a script: the program that served it has ended. */
const SCRIPT_NOT_LOADED = /dynamically imported module|Importing a module script failed/;

/** An errno, or Node's code for a damaged installation or an exhausted resource. */
const ENVIRONMENT_CODE = /^(E[A-Z\d]+|(ERR_)?MODULE_NOT_FOUND|ERR_(DLOPEN_FAILED|WORKER_INIT_FAILED))$/;

/** Bugs that are already in the diagnostics, so that one is recorded once however often it is caught. */
const recorded = new WeakMap<object, Failure>();

/** The failure, if the error came from outside Aldis: the system, the browser, or the user cancelling. */
function externalFailure(error: unknown, doing?: string): Failure | null {
  if (!(error instanceof Error)) return null;
  if (error.name === 'AbortError') return { code: 'cancelled', message: 'Cancelled.' };
  const { path, syscall } = error as { path?: string; syscall?: string };
  const cause = SYSTEM_CAUSES[systemCode(error) ?? ''];
  if (cause)
    return { code: 'io', message: `Cannot ${doing ?? (path ? `use ${quote(path)}` : syscall)}: ${cause}.` };
  if (!(error instanceof SyntaxError || error instanceof TypeError) && OUT_OF_MEMORY.test(error.message))
    return { code: 'io', message: `Cannot ${doing ?? 'go on'}: there is not enough memory.` };
  const isFromBrowser =
    error instanceof DOMException ? error.name !== 'DataCloneError' : SCRIPT_NOT_LOADED.test(error.message);
  if (!syscall && !isFromBrowser && !ENVIRONMENT_CODE.test(systemCode(error) ?? '')) return null;
  return { code: 'io', message: doing ? `Cannot ${doing}: ${error.message}` : error.message };
}

/** Whether an error is a fault in Aldis itself, rather than in its input or its surroundings. */
export function isBug(error: unknown): boolean {
  return error instanceof AldisError ? error.code === 'internal' : !externalFailure(error);
}

/**
 * Puts any error into words for a person, and records it if it is a bug. `doing` completes "Cannot …". A library's
 * complaint about bad input must be turned into an AldisError where the library is called, or it counts as a bug.
 */
export function toFailure(error: unknown, doing?: string): Failure {
  const known = recorded.get(error as object);
  if (known) return known;
  if (error instanceof AldisError && error.code !== 'internal')
    return { code: error.code, message: error.message };
  const external = externalFailure(error, doing);
  if (external) return external;
  const stack = redactedStack(error);
  const message = `Aldis met a bug of its own${doing ? `, and cannot ${doing}` : ''}: ${messageOf(error)}`;
  const failure: Failure = { code: 'internal', message, stack };
  if (error instanceof Object) recorded.set(error, failure);
  recordDiagnostic({ kind: 'bug', details: stack });
  return failure;
}

/** The error to throw for a failure that came from another thread or process. A bug keeps its stack. */
export function fromFailure(failure: Failure): AldisError {
  const error = new AldisError(failure.code, failure.message);
  if (failure.stack) {
    error.stack = `${failure.message}\n${failure.stack}`;
    recorded.set(error, failure);
  }
  return error;
}

export function toAldisError(error: unknown, doing?: string): AldisError {
  return error instanceof AldisError ? error : fromFailure(toFailure(error, doing));
}

/** For a `catch` that can do without its result. It lets expected errors go, and throws a bug on. */
export function rethrowIfBug(error: unknown): undefined {
  if (isBug(error)) throw error;
}

/** For a `catch` in background work, which has no caller to throw to. It lets expected errors go. */
export function recordIfBug(error: unknown): undefined {
  toFailure(error);
}

/** Runs every clean-up, whichever of them fail. */
export async function runCleanUps(cleanUps: readonly (() => unknown)[]): Promise<void> {
  for (const result of await Promise.allSettled(cleanUps.map(async (cleanUp) => cleanUp())))
    if (result.status === 'rejected') recordIfBug(result.reason);
}

export function notEnoughSpace(what: string, bytes: number, folder: string, freeBytes: number): AldisError {
  return new AldisError(
    'limit',
    `${what} needs ${formatBytes(bytes)}, but the disk of ${quote(folder)} has only ${formatBytes(freeBytes)} free.`,
  );
}
