import { recordIfBug } from '../../../../core/failures.ts';
import type { OpenOptions, SenderPolicy } from '../../../../core/station/inbox/delivery.ts';
import type { SaveRequest } from '../../../../core/station/inbox/opening.ts';
import type { Transfer } from '../../../../core/station/inbox/transfer.ts';
import type { JobOptions, SaveReport } from '../../../../core/station/model.ts';
import type { Station } from '../../../../core/station/station.ts';
import type { Thread } from '../../../../core/station/tasks.ts';
import { remove } from '../disk/files.ts';
import { hostTasks } from '../host-tasks.ts';
import type { UnpackedParcel } from './unpack-task.ts';

/** A smaller parcel is saved in less time than a thread takes to start. */
const MIN_EARLY_UNPACK_BYTES = 32 * 2 ** 20;

interface EarlyUnpack {
  transfer: Transfer;
  stop: AbortController;
  unpacked: Promise<UnpackedParcel | null>;
  hasFailed?: boolean;
  onProgress?: JobOptions['onProgress'];
}

/** Saves to one folder. A large parcel can be verified and unpacked in the home while its blocks are still arriving. */
export class Saver {
  private early: EarlyUnpack | null = null;
  private thread: Thread | undefined;

  constructor(
    private readonly station: Station,
    private readonly destination: string,
    private readonly policy: SenderPolicy,
  ) {}

  /** Starts the threads now, so that they need not start while data is arriving. */
  warmUp(): void {
    const { tasks } = this.station;
    this.thread ??= tasks.newThread();
    this.thread.warmUp(hostTasks.unpackEarly);
    tasks.quickRunner?.(0)?.warmUp?.(hostTasks.saveParcel);
  }

  /** Starts to unpack a parcel that is arriving, one parcel at a time. If that fails, `save` starts over and reports the cause. */
  unpackEarly(transfer: Transfer): void {
    const { station, destination, policy } = this;
    const { manifest, fingerprint } = transfer;
    if (manifest.encrypted || manifest.joinedSize < MIN_EARLY_UNPACK_BYTES) return;
    const current = this.early;
    if (current?.transfer === transfer) return;
    if (current && !current.hasFailed && station.inbox.get(current.transfer.id) === current.transfer) return;
    const stop = new AbortController();
    const job: JobOptions = {
      signal: stop.signal,
      onProgress: (progress) => early.onProgress?.(progress),
    };
    const unpacked = this.abandon()
      .then(() => station.delivery.policyViolation(fingerprint, policy))
      .then((violation) => (violation ? null : this.unpack({ manifest, destination, secrets: {} }, job)))
      .catch((error) => recordIfBug(error) ?? null);
    const early: EarlyUnpack = { transfer, stop, unpacked };
    this.early = early;
    void unpacked.then((result) => Object.assign(early, { hasFailed: result === null }));
  }

  /** `isRecorded` is whether to record the parcel's signer, which a later update of the folder checks. */
  async save(transfer: Transfer, options: OpenOptions, isRecorded = true): Promise<SaveReport> {
    const early = this.early?.transfer === transfer ? this.early : null;
    const stop = (): void => early?.stop.abort();
    options.signal?.addEventListener('abort', stop);
    try {
      if (early) early.onProgress = options.onProgress;
      const unpacked = await early?.unpacked;
      const request = { destination: this.destination, unpacked, isRecorded };
      const timed = unpacked ? { ...options, expectedMs: 0 } : options;
      return await this.station.delivery.saveWith(transfer, 'saved', hostTasks.saveParcel, request, timed);
    } finally {
      options.signal?.removeEventListener('abort', stop);
      if (early && early === this.early) await this.abandon();
    }
  }

  async close(): Promise<void> {
    await this.abandon();
    await this.thread?.close();
  }

  private unpack(request: SaveRequest, job: JobOptions): Promise<UnpackedParcel | null> {
    const { thread = this.station.tasks.newThread() } = this;
    this.thread = undefined;
    return thread.run(hostTasks.unpackEarly, request, job).finally(() => thread.close());
  }

  private async abandon(): Promise<void> {
    const { early } = this;
    this.early = null;
    early?.stop.abort();
    const unpacked = await early?.unpacked;
    if (unpacked) remove(unpacked.root);
  }
}
