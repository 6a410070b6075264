import * as fs from 'node:fs';
import { join } from 'node:path';
import { rethrowIfBug } from '../../../../core/failures.ts';
import { ChunkReader } from '../../../../core/streams.ts';
import { fileChunks } from '../disk/files.ts';

/** Whether two files, links or trees have the same content. Anything that cannot be read counts as different. */
export async function isIdentical(ours: string, theirs: string): Promise<boolean> {
  try {
    const [a, b] = [fs.lstatSync(ours), fs.lstatSync(theirs)];
    if (a.isSymbolicLink()) return b.isSymbolicLink() && fs.readlinkSync(ours) === fs.readlinkSync(theirs);
    if (a.isDirectory()) {
      const names = fs.readdirSync(ours);
      if (!b.isDirectory() || fs.readdirSync(theirs).length !== names.length) return false;
      for (const name of names) if (!(await isIdentical(join(ours, name), join(theirs, name)))) return false;
      return true;
    }
    if (!b.isFile() || a.size !== b.size || (a.mode & 0o100) !== (b.mode & 0o100)) return false;
    const theirChunks = fileChunks(theirs);
    try {
      const reader = new ChunkReader(theirChunks);
      for (const chunk of fileChunks(ours))
        if (Buffer.compare(chunk, await reader.read(chunk.length)) !== 0) return false;
      return true;
    } finally {
      theirChunks.return(undefined);
    }
  } catch (error) {
    rethrowIfBug(error);
    return false;
  }
}
