// A browser gives a page the bytes of a dropped file but not its path. They are kept sealed, names and all,
// and written out in the clear only for a job that has to read real files: never for sending a parcel.
import { appendFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import { splitPath } from '../../../core/parcel/names.ts';
import { quote } from '../../../core/text.ts';
import type { Params } from '../../contract/requests.ts';
import { makePrivateFolder, remove } from '../disk.ts';
import { freshKey, readExtent, SealedWriter } from '../outbox/sealed-file.ts';
import type { HeldEntry, HeldSource } from '../outbox/sources.ts';

const SEALED = '.sealed';

interface Batch {
  writer: SealedWriter;
  entries: Map<string, HeldEntry>;
  /** The top-level names that have been written out. */
  unsealed: Set<string>;
}

export class Uploads {
  private readonly root: string;
  private readonly batches = new Map<string, Batch>();
  /** The paths that the page has been given, which need not exist. */
  private readonly named = new Map<string, { id: string; name: string }>();

  constructor(root: string) {
    this.root = root;
  }

  write({ batch: id, path, mtime, bytes }: Params<'upload.write'>): void {
    const names = splitPath(path);
    if (!names || names.some((name) => name.includes(sep)))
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
      if (isFile && bytes.length > 0) entry.extents?.push(writer.append(bytes));
    }
  }

  pathsOf(id: string): string[] {
    const names = [...this.batch(id).entries.keys()].filter((path) => !path.includes('/')).sort();
    for (const name of names) this.named.set(join(this.root, id, name), { id, name });
    return names.map((name) => join(this.root, id, name));
  }

  has(path: string): boolean {
    return this.named.has(path);
  }

  /** Null unless the path is one from `pathsOf`. */
  sourceAt(path: string): HeldSource | null {
    const { id = '', name = '' } = this.named.get(path) ?? {};
    const batch = this.batches.get(id);
    if (!batch) return null;
    const entries = [...batch.entries.values()].filter((entry) => entry.path.split('/')[0] === name);
    return { name, file: batch.writer.file, entries };
  }

  /** Makes the path real, if it is one from `pathsOf`, and says whether it is. */
  unseal(path: string): boolean {
    const source = this.sourceAt(path);
    if (!source) return false;
    const { unsealed } = this.batch(this.named.get(path)?.id ?? '');
    if (unsealed.has(source.name)) return true;
    remove(path);
    for (const { path: inner, extents } of source.entries) {
      const target = join(dirname(path), inner);
      makePrivateFolder(extents ? dirname(target) : target);
      if (extents) appendFileSync(target, '', { mode: 0o600 });
      for (const extent of extents ?? []) appendFileSync(target, readExtent(source.file, extent));
    }
    unsealed.add(source.name);
    return true;
  }

  /** The path at which a source from `sourceAt` now lies in the clear. */
  unsealed({ file, name }: HeldSource): string {
    const path = join(file.path.slice(0, -SEALED.length), name);
    this.unseal(path);
    return path;
  }

  discard(id: string): void {
    this.batches.delete(id);
    for (const [path, { id: other }] of this.named) if (other === id) this.named.delete(path);
    for (const name of [id, id + SEALED]) remove(join(this.root, name));
  }

  clear(): void {
    remove(this.root);
  }

  private batch(id: string): Batch {
    const batch = this.batches.get(id) ?? {
      writer: new SealedWriter({ path: join(makePrivateFolder(this.root), id + SEALED), key: freshKey() }),
      entries: new Map(),
      unsealed: new Set(),
    };
    this.batches.set(id, batch);
    return batch;
  }
}
