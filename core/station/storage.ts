// The station's interface to storage. It asks only for what both a disk and IndexedDB can give.

/** Reads part of an open file, synchronously. */
export type OpenFile = (offset: number, length: number) => Uint8Array;

export interface WriteOptions {
  /** By default, a write waits until the bytes would survive a power cut. False skips that wait. */
  durable?: boolean;
  /** Leaves a file that is already there as it is. */
  unlessPresent?: boolean;
}

/**
 * Private files under paths such as `keys/identity.json`. Folders are made as they are needed. Calls take
 * effect in the order in which they are made, and other threads and programs may share the same files.
 */
export interface Storage {
  /** Null when there is no such file. */
  read(path: string): Promise<Uint8Array | null>;
  /** Throws when there is no such file. */
  open(path: string): Promise<OpenFile>;
  /** Readers see the old file or the whole new one. */
  write(path: string, bytes: Uint8Array, options?: WriteOptions): Promise<void>;
  /** A crash may leave only some of the bytes appended. */
  append(path: string, bytes: Uint8Array): Promise<void>;
  /** The names of the files and folders in a folder, without scratch ones. */
  list(folder: string): Promise<string[]>;
  stat(path: string): Promise<{ size: number; modifiedAt: number } | null>;
  /** Renames a folder. */
  move(from: string, to: string): Promise<void>;
  /** Removes a file, or a folder with all that is in it. A missing path is no error. */
  remove(path: string): Promise<void>;
  /** A fresh path in a folder. Whatever is put there is cleared away some time after this program has ended. */
  scratch(folder: string): string;
  freeBytes(): Promise<number>;
  /** The path as the host's own file tools, and the user, know it. */
  locate(path: string): string;
}
