import { sum } from '../../bytes.ts';
import { passphraseIn } from '../../parcel/encryption.ts';
import type { History } from '../history.ts';
import type { HostTasks } from '../host-tasks.ts';
import type { Keyring } from '../keys/keyring.ts';
import type { JobOptions } from '../model.ts';
import type { Storage } from '../storage.ts';
import { runOnOwnThread, type Tasks } from '../tasks.ts';
import { estimatePackingMs } from '../time-estimates.ts';
import { blocksPath, KEPT_PREFIX, listPath, OUTBOX, type SpooledParcel } from './spool.ts';
import type { SpoolRequest } from './spool-task.ts';

const KEEP_MS = 30 * 24 * 3600 * 1000;

export type SendRequest = Omit<SpoolRequest, 'identity'>;

interface Parts {
  storage: Storage;
  tasks: Tasks;
  hostTasks: HostTasks;
  keyring: Keyring;
  history: History;
}

/**
 * Parcels on their way out. A plain parcel is deleted after use, since packing it again gives the same blocks.
 * An encrypted parcel is kept, since encrypting it again gives other blocks, and the receiver would lose its progress.
 */
export class Outbox {
  constructor(private readonly station: Parts) {}

  /** `bytes` is the size of the sources, if the caller happens to know it. */
  async prepare(request: SendRequest, job?: JobOptions, bytes?: number): Promise<SpooledParcel> {
    const { tasks, hostTasks, keyring } = this.station;
    await this.kept();
    const isPredictable = bytes !== undefined && passphraseIn(request.encryption) === undefined;
    const options = { ...job, expectedMs: isPredictable ? estimatePackingMs(bytes) : undefined };
    return runOnOwnThread(
      tasks,
      hostTasks.spoolParcel,
      { ...request, identity: await keyring.own.secret() },
      options,
    );
  }

  /** A path in storage for input that has no file of its own. If this process dies, a later one deletes it. */
  scratch(): string {
    return this.station.storage.scratch(OUTBOX);
  }

  /** A send that is recorded as unfinished must be recorded again, with false, once it has finished. */
  recordSent({ manifest, summary }: SpooledParcel, carrier: string, isUnfinished?: boolean): Promise<void> {
    return this.station.history.addParcel(manifest, {
      direction: 'sent',
      how: carrier,
      paths: summary.names,
      isUnfinished,
      ...summary.origin,
    });
  }

  async release({ spool, manifest }: SpooledParcel): Promise<void> {
    if (!manifest.encrypted) await this.station.storage.remove(spool.folder);
  }

  /** For an encrypted parcel that will never be sent again. */
  discard({ spool }: SpooledParcel): Promise<void> {
    return this.station.storage.remove(spool.folder);
  }

  async keptSize(): Promise<{ count: number; bytes: number }> {
    const sizes = await Promise.all(
      (await this.kept()).map((folder) => this.station.storage.stat(blocksPath(folder))),
    );
    return { count: sizes.length, bytes: sum(sizes.map((stats) => stats?.size ?? 0)) };
  }

  async clearKept(): Promise<void> {
    for (const folder of await this.kept()) await this.station.storage.remove(folder);
  }

  /** Deletes the encrypted parcels that have expired, and returns the folders of the rest. */
  private async kept(): Promise<string[]> {
    const { storage } = this.station;
    const kept: string[] = [];
    for (const name of (await storage.list(OUTBOX)).filter((each) => each.startsWith(KEPT_PREFIX))) {
      const folder = `${OUTBOX}/${name}`;
      const usedAt = (await storage.stat(listPath(folder)))?.modifiedAt ?? 0;
      if (Date.now() - usedAt > KEEP_MS) await storage.remove(folder);
      else kept.push(folder);
    }
    return kept;
  }
}
