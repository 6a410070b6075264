import { downloadZip } from 'client-zip';
import { AldisError, messageOf } from '../../../core/errors.ts';
import { foldName, type NameRules, safeName } from '../../../core/parcel/names.ts';
import { quote } from '../../../core/text.ts';
import { FOR_SHARE_SHEET } from '../../contract/page-host.ts';
import type { PageServices, VerifiedEntry } from '../threads/messages.ts';
import { download, openShareSheetWith } from './browser-dialogs.ts';

const TOP_LEVEL_RULES: NameRules = { windows: true, foldsCase: true, maxPathLength: 255 };

/** Overwrites nothing, and removes what it has made if it cannot finish. Returns the top-level names. */
async function fillFolder(root: FileSystemDirectoryHandle, entries: VerifiedEntry[]): Promise<string[]> {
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

function zipOf(entries: VerifiedEntry[]): Promise<Blob> {
  const members = entries.map(({ path, blob, mode, mtime }) => {
    // A zip has no time before 1980.
    const lastModified = new Date(mtime > Date.UTC(1980, 0, 2) / 1000 ? 1000 * mtime : Date.now());
    return blob ? { name: path, input: blob, lastModified, mode } : { name: `${path}/`, lastModified, mode };
  });
  return downloadZip(members).blob();
}

/** Where the page can put what has verified: the downloads, the share sheet, or a folder that the user has chosen. */
export class Destinations {
  private folder: FileSystemDirectoryHandle | undefined;
  private readonly forShareSheet = new Map<string, { name: string; blob: Blob }>();

  readonly saveEntries: PageServices['saveEntries'] = async (destination, entries) => {
    if (entries.length === 0) return { paths: [] };
    if (this.folder && destination === `${this.folder.name}/`)
      return { paths: (await fillFolder(this.folder, entries)).map((name) => destination + name) };
    const tops = entries.filter(({ path }) => !path.includes('/'));
    const only = entries.length === 1 && entries[0].blob;
    const name = only ? tops[0].path : `${tops.length === 1 ? tops[0].path : 'aldis-parcel'}.zip`;
    const blob = only || (await zipOf(entries));

    if (destination.startsWith(FOR_SHARE_SHEET)) this.forShareSheet.set(destination, { name, blob });
    else download(name, blob);
    return { paths: [name], isUnconfirmed: true };
  };

  readonly chooseFolder = async (): Promise<string | null> => {
    try {
      this.folder = await window.showDirectoryPicker?.({ mode: 'readwrite' });
    } catch (error) {
      if ((error as DOMException).name === 'AbortError') return null;
      throw error;
    }
    // The slash keeps a folder that is called Downloads apart from the downloads.
    return `${this.folder?.name}/`;
  };

  readonly openShareSheet = async (destination: string): Promise<boolean> => {
    const file = this.forShareSheet.get(destination);
    const isShared = file !== undefined && (await openShareSheetWith(file.name, file.blob));
    if (isShared) this.forShareSheet.delete(destination);
    return isShared;
  };
}
