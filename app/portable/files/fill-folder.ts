import { AldisError, messageOf } from '../../../core/errors.ts';
import { foldName, type NameRules, safeName } from '../../../core/parcel/names.ts';
import { quote } from '../../../core/text.ts';
import type { VerifiedEntry } from '../threads/messages.ts';

const TOP_LEVEL_RULES: NameRules = { windows: true, foldsCase: true, maxPathLength: 255 };

/** Overwrites nothing, and removes what it has made if it cannot finish. Returns the top-level names. */
export async function fillFolder(
  root: FileSystemDirectoryHandle,
  entries: VerifiedEntry[],
): Promise<string[]> {
  const taken = new Set<string>();
  for await (const name of root.keys()) taken.add(foldName(name));
  const folders = new Map([['', root]]);
  const made: string[] = [];
  let current = '';
  try {
    for (const { path, blob } of entries) {
      current = path;
      const cut = path.lastIndexOf('/');
      const parent = folders.get(path.slice(0, Math.max(cut, 0))) as FileSystemDirectoryHandle;
      let name = path.slice(cut + 1);
      if (cut < 0) {
        for (let attempt = 2; taken.has(foldName(name)); attempt++)
          name = safeName(path, TOP_LEVEL_RULES, attempt);
        taken.add(foldName(name));
        made.push(name);
      }
      if (!blob) folders.set(path, await parent.getDirectoryHandle(name, { create: true }));
      else
        await blob
          .stream()
          .pipeTo(await (await parent.getFileHandle(name, { create: true })).createWritable());
    }
    return made;
  } catch (error) {
    await Promise.allSettled(made.map((name) => root.removeEntry(name, { recursive: true })));
    // Chromium refuses a name that it does not allow with a TypeError, so no kind of error here is known to be a bug.
    throw new AldisError(
      'io',
      `The browser would not write ${quote(current)} (${messageOf(error)}). The transfer is kept; Save gives it as a zip.`,
    );
  }
}
