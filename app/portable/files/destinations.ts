import { downloadZip } from 'client-zip';
import { FOR_SHARE_SHEET } from '../../contract/page-host.ts';
import type { PageServices, VerifiedEntry } from '../threads/messages.ts';
import { download, openShareSheetWith } from './browser-dialogs.ts';
import { fillFolder } from './fill-folder.ts';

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
