// A browser gives a page the bytes of a dropped file but not its path. The bytes are kept in an encrypted scratch file,
// and the names in memory. They are decrypted to disk only for a job that needs real files, and never to send a parcel.

import { AldisError } from '../../core/errors.ts';
import { splitPath } from '../../core/parcel/names.ts';
import type { EncryptedFile, Extent } from '../../core/station/outbox/encrypted-file.ts';
import { EncryptedWriter, freshKey, openEncrypted } from '../../core/station/outbox/encrypted-file.ts';
import type { BufferedEntry, BufferedSource } from '../../core/station/outbox/sources.ts';
import type { Station } from '../../core/station/station.ts';
import { quote } from '../../core/text.ts';
import type { Params } from '../contract/requests.ts';

const SEALED = '.sealed';

interface Batch {
  writer: EncryptedWriter;
  entries: Map<string, BufferedEntry>;
  /** The top-level names that have been written out. */
  decrypted: Map<string, Promise<void>>;
}

function folderOf({ path }: EncryptedFile): string {
  return path.slice(0, -SEALED.length);
}

export class Uploads {
  private folder: string | undefined;
  private readonly batches = new Map<string, Batch>();
  /** The paths that the page has been given, which need not exist. */
  private readonly named = new Map<string, { id: string; name: string }>();

  constructor(
    private readonly station: Station,
    private readonly separator: string,
  ) {}

  private get root(): string {
    this.folder ??= this.station.outbox.scratch();
    return this.folder;
  }

  async write({ batch: id, path, mtime, bytes }: Params<'upload.write'>): Promise<void> {
    const names = splitPath(path);
    if (!names || names.some((name) => name.includes(this.separator)))
      throw new AldisError('usage', `${quote(path)} is not a relative path.`);
    const { writer, entries } = this.batch(id);
    for (let depth = 1; depth <= names.length; depth++) {
      const [at, isLeaf] = [names.slice(0, depth).join('/'), depth === names.length];
      const isFile = isLeaf && bytes !== null;
      const entry = entries.get(at) ?? {
        path: at,
        mtime: Math.floor(mtime / 1000),
        extents: isFile ? [] : null,
      };
      if (isFile !== (entry.extents !== null))
        throw new AldisError('usage', `${quote(at)} is both a file and a folder.`);
      entries.set(at, entry);
      if (isLeaf) entry.mtime = Math.floor(mtime / 1000);
      if (isFile && bytes.length > 0) entry.extents?.push(await writer.append(bytes));
    }
  }

  pathsOf(id: string): string[] {
    const names = [...this.batch(id).entries.keys()].filter((path) => !path.includes('/')).sort();
    return names.map((name) => {
      const path = this.station.storage.locate(`${this.root}/${id}/${name}`);
      this.named.set(path, { id, name });
      return path;
    });
  }

  has(path: string): boolean {
    return this.named.has(path);
  }

  /** Null unless the path is one from `pathsOf`. */
  sourceAt(path: string): BufferedSource | null {
    const { id = '', name = '' } = this.named.get(path) ?? {};
    const batch = this.batches.get(id);
    if (!batch) return null;
    const entries = [...batch.entries.values()].filter((entry) => entry.path.split('/')[0] === name);
    return { name, file: batch.writer.file, entries };
  }

  /** Writes the decrypted file or folder at a path from `pathsOf`. */
  async decryptToDisk(path: string): Promise<void> {
    const source = this.sourceAt(path);
    if (!source) return;
    const { decrypted } = this.batch(this.named.get(path)?.id ?? '');
    if (!decrypted.has(source.name)) decrypted.set(source.name, this.writeOut(source));
    await decrypted.get(source.name)?.catch((error) => {
      decrypted.delete(source.name);
      throw error;
    });
  }

  /** Decrypts a source from `sourceAt` to disk, and returns its path. */
  async decryptedPathOf({ file, name }: BufferedSource): Promise<string> {
    const path = this.station.storage.locate(`${folderOf(file)}/${name}`);
    await this.decryptToDisk(path);
    return path;
  }

  async discard(id: string): Promise<void> {
    this.batches.delete(id);
    for (const [path, { id: other }] of this.named) if (other === id) this.named.delete(path);
    for (const name of [id, id + SEALED]) await this.station.storage.remove(`${this.root}/${name}`);
  }

  async clear(): Promise<void> {
    if (this.folder) await this.station.storage.remove(this.folder);
  }

  private async writeOut({ name, file, entries }: BufferedSource): Promise<void> {
    const { storage } = this.station;
    await storage.remove(`${folderOf(file)}/${name}`);
    let read: ((extent: Extent) => Uint8Array) | undefined;
    for (const { path, extents } of entries) {
      // Storage has no call that makes a folder, so an empty folder is made by writing a file in it and removing that.
      const target = `${folderOf(file)}/${path}${extents ? '' : `/${SEALED}`}`;
      await storage.append(target, new Uint8Array(0));
      if (!extents) await storage.remove(target);
      for (const extent of extents ?? []) {
        read ??= await openEncrypted(storage, file);
        await storage.append(target, read(extent));
      }
    }
  }

  private batch(id: string): Batch {
    const batch = this.batches.get(id) ?? {
      writer: new EncryptedWriter(this.station.storage, {
        path: `${this.root}/${id}${SEALED}`,
        key: freshKey(),
      }),
      entries: new Map(),
      decrypted: new Map(),
    };
    this.batches.set(id, batch);
    return batch;
  }
}
