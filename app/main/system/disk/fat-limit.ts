// FAT32 holds no file of 4 GiB, and systems report that as a full disk, or in no clear way at all.
import * as fs from 'node:fs';
import { AldisError } from '../../../../core/errors.ts';
import { systemCode } from '../../../../core/failures.ts';
import { quote } from '../../../../core/text.ts';

const FAT_LIMIT = 2 ** 32;
/** More than any one write. */
const LAST_STRETCH = 2 ** 23;
const LINUX_FAT_TYPE = 0x4d44;
const REFUSALS = ['EFBIG', 'ENOSPC', 'EINVAL', 'UNKNOWN'];

function tooLarge(name: string): AldisError {
  return new AldisError(
    'limit',
    `${quote(name)} is 4 GiB or more, which a FAT32 disk cannot hold. Use a disk formatted as exFAT or NTFS.`,
  );
}

/** Refuses before 4 GiB have been written in vain. The file must be new, and its disk known to have room. */
export function requireFits(file: number, path: string, size: number, name: string): void {
  if (size < FAT_LIMIT) return;
  if (fs.statfsSync(path).type === LINUX_FAT_TYPE) throw tooLarge(name);
  if (process.platform !== 'win32') return;
  // Windows does not name a disk's format, but grows a file without writing to it.
  try {
    fs.ftruncateSync(file, FAT_LIMIT);
    fs.ftruncateSync(file, 0);
  } catch (error) {
    throw REFUSALS.includes(systemCode(error) ?? '') ? tooLarge(name) : error;
  }
}

/** The error to report for a write that failed, given where in the file it did. */
export function blamingFat(error: unknown, file: number, name: string): unknown {
  if (!REFUSALS.includes(systemCode(error) ?? '')) return error;
  const room = FAT_LIMIT - fs.fstatSync(file).size;
  return room >= 0 && room < LAST_STRETCH ? tooLarge(name) : error;
}
