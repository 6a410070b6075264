// FAT32 holds no file of 4 GiB, and systems report that as a full disk, or in no clear way at all.
import * as fs from 'node:fs';
import { AldisError } from '../../../../core/errors.ts';
import { systemCode } from '../../../../core/failures.ts';
import { quote } from '../../../../core/text.ts';

const FAT_LIMIT = 2 ** 32;
/** A failed write counts as hitting the limit if the file is this close to it. No single write is larger. */
const NEAR_LIMIT_BYTES = 2 ** 23;
const LINUX_FAT_TYPE = 0x4d44;
const LIMIT_ERRORS = ['EFBIG', 'ENOSPC', 'EINVAL', 'UNKNOWN'];

function tooLarge(name: string): AldisError {
  return new AldisError(
    'limit',
    `${quote(name)} is 4 GiB or more, which a FAT32 disk cannot hold. Use a disk formatted as exFAT or NTFS.`,
  );
}

/** Throws if a file of this size is over FAT32's limit on this disk. The file must be new, and the disk have room. */
export function requireWithinFatLimit(file: number, path: string, size: number, name: string): void {
  if (size < FAT_LIMIT) return;
  if (fs.statfsSync(path).type === LINUX_FAT_TYPE) throw tooLarge(name);
  if (process.platform !== 'win32') return;
  // Node cannot get a disk's format on Windows, but extending a file there is a quick test, since it writes nothing.
  try {
    fs.ftruncateSync(file, FAT_LIMIT);
    fs.ftruncateSync(file, 0);
  } catch (error) {
    throw LIMIT_ERRORS.includes(systemCode(error) ?? '') ? tooLarge(name) : error;
  }
}

/** Replaces a write error with a clear one if the file has reached FAT32's limit. Returns any other error unchanged. */
export function toFatLimitError(error: unknown, file: number, name: string): unknown {
  if (!LIMIT_ERRORS.includes(systemCode(error) ?? '')) return error;
  const room = FAT_LIMIT - fs.fstatSync(file).size;
  return room >= 0 && room < NEAR_LIMIT_BYTES ? tooLarge(name) : error;
}
