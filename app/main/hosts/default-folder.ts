import { existsSync } from 'node:fs';
import { homedir } from 'node:os';

/** Where to save until the user chooses. Downloads may not exist, or may lie on a drive that is gone. */
export function defaultFolder(findDownloads: () => string): string {
  try {
    const downloads = findDownloads();
    return existsSync(downloads) ? downloads : homedir();
  } catch {
    return homedir();
  }
}
