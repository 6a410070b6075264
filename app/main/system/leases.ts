import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Leases } from '../../../core/station/inbox/inbox.ts';
import { readIfPresent, remove, removeAbandonedScratch, scratchPath } from './disk/files.ts';
import { homeFolder } from './home.ts';

/** Stores each lease as a scratch file with the process's id, so that a killed process's leases expire. */
export class LeaseFiles implements Leases {
  private readonly held = new Map<string, string>();

  constructor(private readonly home: string) {}

  private get folder(): string {
    return homeFolder(this.home, 'inbox', 'leases');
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
    removeAbandonedScratch(this.folder);
    return readdirSync(this.folder).some((name) => readIfPresent(join(this.folder, name))?.toString() === id);
  }
}
