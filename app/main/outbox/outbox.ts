import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../../../core/bytes.ts';
import type { JobOptions } from '../../contract/model.ts';
import { remove, scratchPath, sweepScratch } from '../disk.ts';
import { addToHistory } from '../history.ts';
import { homeFolder } from '../home.ts';
import type { Keyring } from '../keys/keyring.ts';
import { runJob } from '../workers/task-worker.ts';
import { blocksPath } from './spool.ts';
import type { SpooledParcel, SpoolRequest } from './spool-task.ts';

const KEEP_SEALED_MS = 30 * 24 * 3600 * 1000;

export type SendRequest = Pick<SpoolRequest, 'sources' | 'withheld' | 'alias' | 'encryption'>;

/**
 * Parcels on their way out. A plain one is deleted after use, since packing it again gives the same
 * blocks. A sealed one is kept, since age would encrypt it differently and void the receiver's progress.
 */
export class Outbox {
  private readonly home: string;
  private readonly folder: string;
  private readonly keyring: Keyring;

  constructor(home: string, keyring: Keyring) {
    this.home = home;
    this.folder = homeFolder(home, 'outbox');
    this.keyring = keyring;
    sweepScratch(this.folder);
    for (const spool of this.sealedSpools())
      if (Date.now() - statSync(spool).mtimeMs > KEEP_SEALED_MS) remove(spool);
  }

  prepare(request: SendRequest, options?: JobOptions): Promise<SpooledParcel> {
    return runJob(
      'spoolParcel',
      { ...request, home: this.home, identity: this.keyring.own.secret() },
      options,
    );
  }

  /** A private place for input that has no file of its own. It is swept away if this process dies. */
  scratch(): string {
    return scratchPath(this.folder);
  }

  recordSent({ manifest, summary }: SpooledParcel, carrier: string): void {
    addToHistory(this.home, manifest, { direction: 'sent', how: carrier, paths: summary.names });
  }

  release({ spool, manifest }: SpooledParcel): void {
    if (!manifest.encrypted) remove(spool.folder);
  }

  sealed(): { count: number; bytes: number } {
    const sizes = this.sealedSpools().map(
      (spool) => statSync(blocksPath(spool), { throwIfNoEntry: false })?.size ?? 0,
    );
    return { count: sizes.length, bytes: sum(sizes) };
  }

  clearSealed(): void {
    for (const spool of this.sealedSpools()) remove(spool);
  }

  private sealedSpools(): string[] {
    return readdirSync(this.folder)
      .filter((name) => name.startsWith('sealed-'))
      .map((name) => join(this.folder, name));
  }
}
