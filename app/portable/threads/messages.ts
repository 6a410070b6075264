import type { Failure } from '../../../core/errors.ts';
import type { TaskReply, TaskRequest } from '../../../core/station/message-thread.ts';
import type { SaveReport } from '../../../core/station/model.ts';
import type { Storage } from '../../../core/station/storage.ts';
import type { PickedItem } from '../../contract/picked-items.ts';

// Between the page and its task workers. Storage and the user's files stay with the page, which a worker asks.
// In WebKit, a worker of a page that was opened from a file can make blobs, but can read none.

export interface Saved {
  path: string;
  /** Null for a folder. */
  blob: Blob | null;
  mode: number;
  mtime: number;
}

export interface PageServices extends Omit<Storage, 'open' | 'scratch' | 'locate'> {
  /** A held path and all below it, by their paths from its own name on. */
  itemsAt(path: string): Promise<PickedItem[]>;
  /** Part of a file among them. `path` is the held path's folder, then the item's own. */
  readPart(path: string, offset: number): Promise<Uint8Array>;
  handOver(destination: string, entries: Saved[]): Promise<Pick<SaveReport, 'paths' | 'isUnconfirmed'>>;
}

export type ToWorker =
  TaskRequest | { cancel: number } | { answer: number; result?: unknown; failure?: Failure };
export type FromWorker = TaskReply | { ask: number; service: keyof PageServices; args: unknown[] };
