import type { SaveReport } from '../../../core/station/model.ts';
import type { RpcReply, RpcRequest } from '../../../core/station/rpc.ts';
import type { Storage } from '../../../core/station/storage.ts';
import type { PickedItem } from '../../contract/picked-items.ts';

// What passes between the page and its task workers. Only the page touches storage and the user's files, because
// in WebKit the workers of a page that was opened from a file cannot read blobs.

export interface VerifiedEntry {
  path: string;
  /** Null for a folder. */
  blob: Blob | null;
  mode: number;
  mtime: number;
}

export interface PageServices extends Omit<Storage, 'open' | 'scratch' | 'locate'> {
  /** A picked file or folder and everything inside it. Each item's path starts with that file's or folder's name. */
  itemsAt(path: string): Promise<PickedItem[]>;
  /** One chunk of a picked file, by its full path in `PickedFiles`. */
  readPart(path: string, offset: number): Promise<Uint8Array>;
  saveEntries(
    destination: string,
    entries: VerifiedEntry[],
  ): Promise<Pick<SaveReport, 'paths' | 'isUnconfirmed'>>;
}

/** Calls go both ways: the page runs the worker's tasks, and the worker uses the page's services. */
export type WorkerMessage = RpcRequest | RpcReply;
