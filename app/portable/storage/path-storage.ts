import { AldisError } from '../../../core/errors.ts';
import type { OpenFile } from '../../../core/station/storage.ts';
import { quote } from '../../../core/text.ts';
export const SCRATCH_MARK = '~';

/** The names that lie directly in a folder, given every path below it. */
export function namesIn(folder: string, paths: string[]): string[] {
  const names = new Set(paths.map((path) => path.slice(folder.length + 1).split('/')[0]));
  return [...names].filter((name) => !name.startsWith(SCRATCH_MARK));
}

/** The methods of `Storage` that are the same for every kind of storage in a browser. */
export abstract class PathStorage {
  abstract read(path: string): Promise<Uint8Array | null>;

  async open(path: string): Promise<OpenFile> {
    const bytes = await this.read(path);
    if (!bytes) throw new AldisError('io', `${quote(path)} is no longer in the browser’s storage.`);
    return (offset, length) => bytes.slice(offset, offset + length);
  }

  scratch(folder: string): string {
    return `${folder}/${SCRATCH_MARK}${crypto.randomUUID()}`;
  }

  locate(path: string): string {
    return path;
  }
}
