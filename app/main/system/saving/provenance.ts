// Records who sent each top-level item in a folder, and when they signed it. That decides who may update the item.

import { createHash, randomBytes } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { AldisError } from '../../../../core/errors.ts';
import { fingerprintOf, formatFingerprint } from '../../../../core/identity/fingerprint.ts';
import type { Manifest } from '../../../../core/parcel/manifest.ts';
import { foldName } from '../../../../core/parcel/names.ts';
import { decodeJsonFile, encodeJsonFile, parseJson } from '../../../../core/station/json.ts';
import { quote } from '../../../../core/text.ts';
import { isRealFolder, readIfPresent, realPath, remove, writeAtomically } from '../disk/files.ts';
import { homeFolder } from '../home.ts';

const HASH_BYTES = 6;

function hashOf(path: string): number {
  return createHash('sha256').update(path).digest().readUIntBE(0, HASH_BYTES);
}

/** The paths below one folder that a signer has sent. They are kept as sorted hashes, since there may be a million. */
class SentPaths {
  private readonly hashes: Float64Array;

  private constructor(hashes: Iterable<number>) {
    this.hashes = Float64Array.from(hashes)
      .sort()
      .filter((hash, i, all) => hash !== all[i - 1]);
  }

  /** The paths that are in the folder now, together with those in `earlier`. */
  static under(folder: string, earlier: SentPaths | null): SentPaths {
    const hashes = [...(earlier?.hashes ?? [])];
    const visit = (inner: string): void => {
      for (const entry of readdirSync(join(folder, inner), { withFileTypes: true })) {
        const path = `${inner}/${entry.name}`;
        hashes.push(hashOf(path));
        if (entry.isDirectory()) visit(path);
      }
    };
    if (isRealFolder(folder)) visit('');
    return new SentPaths(hashes);
  }

  static decode(bytes: Buffer): SentPaths {
    const length = Math.floor(bytes.length / HASH_BYTES);
    return new SentPaths(Array.from({ length }, (_, i) => bytes.readUIntBE(i * HASH_BYTES, HASH_BYTES)));
  }

  encode(): Buffer {
    const bytes = Buffer.alloc(HASH_BYTES * this.hashes.length);
    for (const [i, hash] of this.hashes.entries()) bytes.writeUIntBE(hash, i * HASH_BYTES, HASH_BYTES);
    return bytes;
  }

  /** `path` starts with a slash. */
  has(path: string): boolean {
    const hash = hashOf(path);
    let [low, high] = [0, this.hashes.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.hashes[middle] < hash) low = middle + 1;
      else high = middle;
    }
    return this.hashes[low] === hash;
  }
}

const fileSchema = z.object({
  version: z.literal(1),
  folder: z.string(),
  folderId: z.string().optional(),
  entries: z.array(
    z.object({
      name: z.string(),
      signer: z.string(),
      time: z.number(),
      /** The name of the item's `SentPaths` file. Absent for a plain file, and for anything that release 0.1 saved. */
      contents: z
        .string()
        .regex(/^\w+\.paths$/)
        .optional(),
    }),
  ),
});
type FolderRecord = z.infer<typeof fileSchema> & { path: string };
type Origin = FolderRecord['entries'][number];

/** Throws unless an update may replace the item at this path, which is relative to the destination and uses slashes. */
export type ReplacementCheck = (path: string) => void;

/** A folder id that survives renames and remounts, which change the device number. Not every file system has one. */
function stableIdOf(folder: string): string | undefined {
  const stats = statSync(folder, { bigint: true, throwIfNoEntry: false });
  return stats && stats.birthtimeNs > 0n ? `${stats.ino} ${stats.birthtimeNs}` : undefined;
}

function wrongSenderError(path: string, signer: string): AldisError {
  return new AldisError(
    'wrong-sender',
    `${quote(path)} did not come from ${formatFingerprint(signer)} before. To let that key add or replace it, name the sender. Nothing was changed.`,
  );
}

export class Provenance {
  private readonly store: string;
  private readonly folder: string;
  private readonly folderId: string | undefined;
  private readonly path: string;
  /** This folder's records, by its id or its path, and those of all other folders. */
  private readonly own: FolderRecord[] = [];
  private readonly others: FolderRecord[] = [];

  constructor(home: string, destination: string) {
    this.store = homeFolder(home, 'provenance');
    this.folder = realPath(destination);
    this.folderId = stableIdOf(this.folder);
    const pathFor = (key: string): string =>
      join(this.store, `${createHash('sha256').update(key).digest('hex').slice(0, 32)}.json`);
    this.path = pathFor(this.folderId ?? this.folder);
    for (const path of readdirSync(this.store)
      .filter((name) => name.endsWith('.json'))
      .map((name) => join(this.store, name))) {
      // Damage to this folder's own record is an error. Treating it as no record would let an older parcel through.
      const isOwn = [this.path, pathFor(this.folder)].includes(path);
      const bytes = readIfPresent(path);
      const file =
        bytes && (isOwn ? decodeJsonFile(bytes, fileSchema, path) : parseJson(String(bytes), fileSchema));
      if (file)
        (path === this.path || file.folder === this.folder ? this.own : this.others).push({ ...file, path });
    }
  }

  signers(): string[] {
    return [...new Set([...this.origins().values()].map((origin) => origin.signer))];
  }

  /** Records the manifest's signer and time for these top-level names, which are currently in the folder `root`. */
  record(root: string, names: readonly string[], manifest: Manifest, { isUpdate = false } = {}): void {
    if (names.length === 0) return;
    const signer = fingerprintOf(manifest.signer);
    const origins = this.origins();
    const replaced = names.flatMap((name) => origins.get(name)?.contents ?? []);
    for (const name of names) {
      const before = origins.get(name);
      const isSameSignersUpdate = isUpdate && before?.signer === signer;
      // An item with no list of sent paths gets none on update. A list would forbid replacing the files that were sent
      // earlier.
      const isListed = isRealFolder(join(root, name)) && !(isSameSignersUpdate && !before.contents);
      const contents = isListed ? `${randomBytes(12).toString('hex')}.paths` : undefined;
      if (contents)
        writeAtomically(
          join(this.store, contents),
          SentPaths.under(join(root, name), isSameSignersUpdate ? this.sentPaths(before) : null).encode(),
        );
      origins.set(name, { name, signer, time: manifest.time, contents });
    }
    writeAtomically(
      this.path,
      encodeJsonFile({
        version: 1,
        folder: this.folder,
        folderId: this.folderId,
        entries: [...origins.values()],
      }),
    );
    for (const { path, folderId } of this.own) if (path !== this.path && !folderId) remove(path);
    const stillUsed = [
      ...this.own.filter(({ path, folderId }) => path !== this.path && folderId),
      ...this.others,
    ].flatMap(({ entries }) => entries.map(({ contents }) => contents));
    for (const name of replaced) if (!stillUsed.includes(name)) remove(join(this.store, name));
  }

  /** Throws unless this parcel may update these top-level names. `isNamed`: the user has named its signer. */
  authorize(names: readonly string[], manifest: Manifest, isNamed: boolean): ReplacementCheck {
    const signer = fingerprintOf(manifest.signer);
    const exact = this.origins();
    const folded = new Map([...exact.values()].map((origin) => [foldName(origin.name), origin]));
    const sent = new Map<string, SentPaths | null>();
    for (const name of names) {
      const exists = lstatSync(join(this.folder, name), { throwIfNoEntry: false }) !== undefined;
      // On a case-insensitive disk, a different spelling of a name must not bypass the name's record.
      const origin = exact.get(name) ?? (exists ? folded.get(foldName(name)) : undefined);
      if (!isNamed && (origin?.signer !== signer || !exact.has(name))) throw wrongSenderError(name, signer);
      if (!isNamed && origin) sent.set(name, this.sentPaths(origin));
      // Another signer's time counts only while their files still exist, and only if it is not in the future.
      const counts = origin && (origin.signer === signer || (exists && origin.time <= Date.now()));
      const lastApplied = Math.max(
        counts ? origin.time : 0,
        exists && !origin ? this.latestInMissingFolders(name, signer) : 0,
      );
      if (manifest.time < lastApplied) {
        const [theirs, ours] = [manifest.time, lastApplied].map((time) => new Date(time).toISOString());
        throw new AldisError(
          'stale',
          `Refused: this transfer (${theirs}) is older than the last one applied to ${quote(name)} (${ours}). To have it anyway, receive it without updating.`,
        );
      }
    }
    return (path) => {
      const [name] = path.split('/', 1);
      if (path !== name && sent.get(name)?.has(path.slice(name.length)) === false)
        throw wrongSenderError(path, signer);
    };
  }

  /** The latest time for this name in any vanished folder. A folder that moved to another disk has a new id and path. */
  private latestInMissingFolders(name: string, signer: string): number {
    return this.others
      .flatMap(({ folder, entries }) =>
        entries.filter(
          (origin) => origin.name === name && origin.signer === signer && !existsSync(join(folder, name)),
        ),
      )
      .reduce((latest, { time }) => Math.max(latest, time), 0);
  }

  /** Each name's origin. The record that is keyed by the folder's id wins, and among the others the newest. */
  private origins(): Map<string, Origin> {
    const entriesOf = (isKeyedById: boolean): Origin[] =>
      this.own.filter(({ path }) => (path === this.path) === isKeyedById).flatMap(({ entries }) => entries);
    const ranked = [...entriesOf(false).sort((a, b) => a.time - b.time), ...entriesOf(true)];
    return new Map(ranked.map((origin) => [origin.name, origin]));
  }

  private sentPaths({ contents }: Origin): SentPaths | null {
    return contents ? SentPaths.decode(readIfPresent(join(this.store, contents)) ?? Buffer.alloc(0)) : null;
  }
}
