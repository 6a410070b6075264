import { AldisError, type Failure, messageOf } from './errors.ts';
import { formatBytes, quote } from './text.ts';

const SYSTEM_CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is too large for this disk',
  EROFS: 'the disk is read-only',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  // What EPERM means to Windows when a file is moved or deleted.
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

/** Puts any error into words for a person. `doing` completes "Cannot …", when the caller knows it. */
export function toFailure(error: unknown, doing?: string): Failure {
  if (error instanceof AldisError) return { code: error.code, message: error.message };
  if (error instanceof Error && error.name === 'AbortError')
    return { code: 'cancelled', message: 'Cancelled.' };
  const cause = SYSTEM_CAUSES[systemCode(error) ?? ''];
  if (!cause)
    return { code: 'io', message: doing ? `Cannot ${doing}: ${messageOf(error)}` : messageOf(error) };
  const { path, syscall } = error as { path?: string; syscall?: string };
  return { code: 'io', message: `Cannot ${doing ?? (path ? `use ${quote(path)}` : syscall)}: ${cause}.` };
}

export function toAldisError(error: unknown, doing?: string): AldisError {
  const { code, message } = toFailure(error, doing);
  return new AldisError(code, message);
}

export function tooLittleRoom(what: string, bytes: number, folder: string, freeBytes: number): AldisError {
  return new AldisError(
    'limit',
    `${what} needs ${formatBytes(bytes)}, but the disk of ${quote(folder)} has only ${formatBytes(freeBytes)} free.`,
  );
}
