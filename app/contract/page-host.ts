import type { Bridge } from './messages.ts';
import type { PickedItem } from './picked-items.ts';
/** Where the page saves, unless `chooseFolder` has given somewhere else. */
export const DOWNLOADS = 'Downloads';
/** A destination of this prefix and the transfer's id saves nothing. It prepares the file for `openShareSheet`. */
export const FOR_SHARE_SHEET = 'Shared:';

export interface PageUpdates {
  /** Fetches the published page, and gives its SHA-256, or null if it is the same as the running page. */
  check(): Promise<string | null>;
  /** Replaces the cached page by the one that `check` fetched. */
  install(): Promise<void>;
}

/** What the one-file page puts on `window.aldisPage`, for what only the page's own thread can do. */
export interface PageHost extends Pick<Bridge, 'send' | 'listen'> {
  /** A data URL. */
  icon: string;
  persistence: 'memory' | 'evictable' | 'lasting';
  isFromFile: boolean;
  maxParcelBytes: number;
  startWorker(script: string): Worker;
  /** Gives the top-level items paths that requests can name. */
  hold(items: PickedItem[]): { paths: string[]; release(): void };
  /** Present if the browser has a picker for folders. Gives null if the user cancels. */
  chooseFolder?(): Promise<string | null>;
  /** Present if the browser has a share sheet. Gives false if the browser refuses. */
  openShareSheet?(destination: string): Promise<boolean>;
  /** Present in the installable web app. */
  updates?: PageUpdates;
}
