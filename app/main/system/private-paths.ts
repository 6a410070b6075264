// Stops a request from reading, sending or overwriting the home's private files, by any path or link.
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import { foldName } from '../../../core/parcel/names.ts';
import { quote } from '../../../core/text.ts';
import { fileIdOf, realPath } from './disk/files.ts';

const PRIVATE_NAMES = ['keys', 'inbox', 'outbox', 'provenance', 'electron', 'history.jsonl', 'settings.json'];

function filesIn(folder: string): string[] {
  return fs.existsSync(folder) ? fs.readdirSync(folder).map((name) => join(folder, name)) : [];
}

/** A snapshot of the home's private files. It compares file ids, since links and mounts give a file many paths. */
export class PrivatePaths {
  private readonly homeId: string | null;
  private readonly ids: Set<string>;
  private readonly inodes: Set<number>;

  /** `withheld` are further files to treat as private. */
  constructor(home: string, withheld: readonly string[] = []) {
    const keys = join(home, 'keys');
    // Each key file's id is listed too, because a hard link to it need not be inside a private folder.
    const secrets = [keys, join(keys, 'retired'), join(keys, 'damaged')].flatMap(filesIn);
    this.homeId = fileIdOf(home);
    this.ids = new Set(
      [...PRIVATE_NAMES.map((name) => join(home, name)), ...secrets, ...withheld].flatMap(
        (path) => fileIdOf(path) ?? [],
      ),
    );
    this.inodes = new Set([...this.ids, this.homeId ?? ''].map((id) => Number(id.split(' ')[1])));
  }

  /**
   * A quick check for a directory walk, which has already checked the parent folders. The home itself counts as
   * private.
   */
  isPrivateEntry(path: string, { ino }: fs.Stats): boolean {
    const id = this.inodes.has(ino) && fileIdOf(path);
    return typeof id === 'string' && (id === this.homeId || this.ids.has(id));
  }

  /** Whether the path is private, or inside a private folder. The path need not exist. */
  includes(path: string): boolean {
    for (let at = resolve(path); ; at = dirname(at)) {
      at = realPath(at);
      const isReserved =
        PRIVATE_NAMES.includes(foldName(basename(at))) && fileIdOf(dirname(at)) === (this.homeId ?? '');
      if (isReserved || this.ids.has(fileIdOf(at) ?? '')) return true;
      if (at === dirname(at)) return false;
    }
  }

  requireNotPrivate(path: string): void {
    // The real path is checked too, because it differs from the normalised one where “..” follows a link.
    if (this.includes(path) || this.includes(realPath(path))) throw privatePathError(path);
  }
}

export function privatePathError(path: string): AldisError {
  return new AldisError(
    'usage',
    `${quote(path)} is private: it is part of Aldis’s own keys and state, or a backup of the key. To copy an identity, back it up under Keys or with “aldis key export --secret”.`,
  );
}
