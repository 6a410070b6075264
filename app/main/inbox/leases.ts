import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent, remove, scratchPath, sweepScratch } from '../disk.ts';
import { homeFolder } from '../home.ts';

/** Marks the transfers that running commands are working on, so that one saving does not clear another's blocks. */
export class Leases {
  private readonly folder: string;
  private readonly held = new Map<string, string>();

  constructor(home: string) {
    this.folder = homeFolder(home, 'inbox', 'leases');
    sweepScratch(this.folder);
  }

  take(id: string): void {
    if (this.held.has(id)) return;
    const path = scratchPath(this.folder);
    writeFileSync(path, id);
    this.held.set(id, path);
  }

  release(id: string): void {
    const path = this.held.get(id);
    if (path) remove(path);
    this.held.delete(id);
  }

  releaseAll(): void {
    for (const id of [...this.held.keys()]) this.release(id);
  }

  isTaken(id: string): boolean {
    sweepScratch(this.folder);
    return readdirSync(this.folder).some((name) => readIfPresent(join(this.folder, name))?.toString() === id);
  }
}
