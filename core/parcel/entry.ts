import type { Chunks } from '../streams.ts';

export interface Entry {
  /** Relative, with `/` between names and none at the end. In a received parcel it is untrusted, and may be anything. */
  path: string;
  /** `other` is never sent: it is a hard link, device or pipe in a parcel that Aldis did not make. */
  type: 'file' | 'directory' | 'symlink' | 'other';
  /** Permission bits. */
  mode: number;
  /** Whole seconds since 1970. 0 means that there is no time, as for typed text. */
  mtime: number;
  size: number;
  /** Empty unless the entry is a symbolic link. */
  target: string;
}

export interface EntryWithContent extends Entry {
  content: Chunks;
}

/** A parcel that holds only a small text file of this name is shown as a message. */
export const MESSAGE_NAME = 'message.txt';
export const MAX_MESSAGE_BYTES = 2 ** 20;

/** An entry for bytes that come from no file. Only its owner may read it, and it has no time, so it is reproducible. */
export function entryFromBytes(path: string, bytes: Uint8Array): EntryWithContent {
  return { path, type: 'file', mode: 0o600, mtime: 0, size: bytes.length, target: '', content: [bytes] };
}
