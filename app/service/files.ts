import type { InputPart, ReadOptions } from './reading/input-part.ts';

export interface UserFile {
  size: number;
  read(offset: number, length: number): Uint8Array | Promise<Uint8Array>;
}

/** How the service reaches the user's own files, by the paths that a page names. */
export interface UserFiles {
  readonly separator: string;
  /** Files that must never be sent, beyond the station's own. */
  readonly withheld: string[];
  /** Half-saved folders that could not be removed. */
  readonly leftovers: string[];
  /** Throws if a page may not use one of these paths. A backup of the key may be named only to restore it. */
  requireAllowed(paths: readonly string[], mayBeBackup: boolean): void;
  /** The codes and packets in these files and folders, in order. */
  read(paths: readonly string[], options: ReadOptions): AsyncIterable<InputPart>;
  /** The text of a key, from a file of text or a picture of a code. */
  keyText(path: string, options: Pick<ReadOptions, 'player' | 'signal'>): Promise<string>;
  open(path: string): Promise<UserFile>;
  write(path: string, text: string, isPrivate: boolean): Promise<void>;
  writeBackup(path: string, passphrase: string, onPaper: boolean): Promise<void>;
}
