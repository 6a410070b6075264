import { foldName, type NameRules, pathLength, safeName } from './names.ts';

/** Makes the entry at a path and returns true, or returns false because something is already there. */
export type TryCreate = (path: string) => boolean;

/** The path length that a folder leaves for its contents. A subfolder that would leave less goes in OVERFLOW_FOLDER. */
const ROOM_FOR_CONTENT = 40;
const OVERFLOW_FOLDER = 'long paths';

/** Decides where each entry goes, so that none is dropped, none is merged and every name is legal. */
export class EntryPlacer {
  /** From a folder's path as sent to its path as saved. */
  private readonly folders = new Map<string, string>();
  private readonly foldedPaths = new Set<string>();
  /** The last suffix that each repeated name took, so that many repeats do not take quadratic time. */
  private readonly attempts = new Map<string, number>();

  constructor(
    private readonly rules: NameRules,
    private readonly createFolder: TryCreate,
    private readonly onRename: (from: string, to: string) => void,
  ) {}

  /** Makes the folder and its parents if they are new, and returns its path as saved. */
  placeFolder(names: readonly string[]): string {
    let sent = '';
    let saved = '';
    for (const name of names) {
      sent = join(sent, name);
      saved = this.folders.get(sent) ?? this.newFolder(sent, saved, name);
    }
    return saved;
  }

  /** Makes a file or link, and returns its path as saved. */
  placeFile(names: readonly string[], create: TryCreate): string {
    const parent = this.placeFolder(names.slice(0, -1));
    const name = names[names.length - 1];
    const saved = this.claim(parent, name, this.roomIn(parent), create);
    if (saved !== join(parent, name)) this.onRename(names.join('/'), saved);
    return saved;
  }

  private newFolder(sent: string, parent: string, name: string): string {
    let home = parent;
    if (parent.includes('/') && this.roomIn(parent) < ROOM_FOR_CONTENT + Math.min(name.length, 12)) {
      const top = parent.slice(0, parent.indexOf('/'));
      // No sent path starts with a slash, so this key is free.
      const key = `/${top}`;
      home = this.folders.get(key) ?? this.claim(top, OVERFLOW_FOLDER, ROOM_FOR_CONTENT, this.createFolder);
      this.folders.set(key, home);
    }
    const saved = this.claim(home, name, this.roomIn(home) - ROOM_FOR_CONTENT, this.createFolder);
    this.folders.set(sent, saved);
    if (saved !== join(parent, name)) this.onRename(sent, saved);
    return saved;
  }

  private roomIn(folder: string): number {
    return this.rules.maxPathLength - pathLength(this.rules, join(folder, ''));
  }

  private claim(parent: string, name: string, room: number, create: TryCreate): string {
    const pathFor = (attempt: number): string => join(parent, safeName(name, this.rules, attempt, room));
    const wanted = pathFor(1);
    if (this.take(wanted, create)) return wanted;
    const key = foldName(wanted);
    let attempt = (this.attempts.get(key) ?? 1) + 1;
    while (!this.take(pathFor(attempt), create)) attempt++;
    this.attempts.set(key, attempt);
    return pathFor(attempt);
  }

  private take(path: string, create: TryCreate): boolean {
    if (!this.rules.foldsCase) return create(path);
    const folded = foldName(path);
    if (this.foldedPaths.has(folded)) return false;
    this.foldedPaths.add(folded);
    return create(path);
  }
}

function join(folder: string, name: string): string {
  return folder === '' ? name : `${folder}/${name}`;
}
