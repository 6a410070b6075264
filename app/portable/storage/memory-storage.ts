import { concat, sum } from '../../../core/bytes.ts';
import type { Storage, WriteOptions } from '../../../core/station/storage.ts';
import { namesIn, PathStorage } from './path-storage.ts';

/** A guess: a page cannot ask how much memory it may have. */
const ROOM_BYTES = 2 ** 30;

/** For scratch files, and for everything where the browser refuses to store. */
export class MemoryStorage extends PathStorage implements Storage {
  private readonly files = new Map<string, { parts: Uint8Array[]; modifiedAt: number }>();

  async read(path: string): Promise<Uint8Array | null> {
    const parts = this.files.get(path)?.parts;
    return parts ? (parts.length === 1 ? parts[0].slice() : concat(parts)) : null;
  }

  async write(path: string, bytes: Uint8Array, { unlessPresent }: WriteOptions = {}): Promise<void> {
    if (!unlessPresent || !this.files.has(path))
      this.files.set(path, { parts: [new Uint8Array(bytes)], modifiedAt: Date.now() });
  }

  async append(path: string, bytes: Uint8Array): Promise<void> {
    const parts = this.files.get(path)?.parts ?? [];
    parts.push(new Uint8Array(bytes));
    this.files.set(path, { parts, modifiedAt: Date.now() });
  }

  async list(folder: string): Promise<string[]> {
    return namesIn(folder, this.under(folder));
  }

  async stat(path: string): Promise<{ size: number; modifiedAt: number } | null> {
    const file = this.files.get(path);
    return file ? { size: sum(file.parts.map(({ length }) => length)), modifiedAt: file.modifiedAt } : null;
  }

  async move(from: string, to: string): Promise<void> {
    for (const [path, parts] of this.take(from)) this.files.set(to + path, { parts, modifiedAt: Date.now() });
  }

  async remove(path: string): Promise<void> {
    this.files.delete(path);
    this.take(path);
  }

  async freeBytes(): Promise<number> {
    return (
      ROOM_BYTES - sum([...this.files.values()].flatMap(({ parts }) => parts).map(({ length }) => length))
    );
  }

  /** Removes a folder, and gives its files by the rest of their paths. */
  take(folder: string): [string, Uint8Array[]][] {
    return this.under(folder).map((path) => {
      const parts = this.files.get(path)?.parts ?? [];
      this.files.delete(path);
      return [path.slice(folder.length), parts];
    });
  }

  private under(folder: string): string[] {
    return [...this.files.keys()].filter((path) => path.startsWith(`${folder}/`));
  }
}
