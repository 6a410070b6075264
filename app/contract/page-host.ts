import type { Bridge } from './messages.ts';
import type { PickedItem } from './picked-items.ts';
/** Where the page saves, unless `chooseFolder` has given somewhere else. */
export const DOWNLOADS = 'Downloads';
/** Saving to this, followed by the transfer's id, only makes the file, for `share`. */
export const FOR_SHARING = 'Shared:';

export interface Updates {
  /** Fetches the published page, and gives its SHA-256, or null if it is this one. */
  check(): Promise<string | null>;
  /** Puts the one that `check` fetched in this one's place. */
  install(): Promise<void>;
}

/** What the one-file page puts on `window.aldisPage`, for what only the page's own thread can do. */
export interface PageHost extends Pick<Bridge, 'send' | 'listen'> {
  /** A data URL. */
  icon: string;
  keeping: 'memory' | 'evictable' | 'lasting';
  isFromFile: boolean;
  maxParcelBytes: number;
  startWorker(script: string): Worker;
  /** Gives the top-level items paths that requests can name. */
  hold(items: PickedItem[]): { paths: string[]; release(): void };
  /** Where the browser has a picker for folders. Null if the user backs out. */
  chooseFolder?(): Promise<string | null>;
  /** Where it has a share sheet. False if the browser refuses. */
  share?(destination: string): Promise<boolean>;
  /** In the installed form. */
  updates?: Updates;
}
