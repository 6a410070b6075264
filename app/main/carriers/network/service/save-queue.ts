import { type Failure, hasCode } from '../../../../../core/errors.ts';
import { isBug, rethrowIfBug, toFailure } from '../../../../../core/failures.ts';
import { Wakeup } from '../../../../../core/net/loops.ts';
import type { OpenOptions, SenderPolicy } from '../../../../../core/station/inbox/delivery.ts';
import type { Transfer } from '../../../../../core/station/inbox/transfer.ts';
import type { SaveReport, Sender } from '../../../../../core/station/model.ts';
import type { ReceiveServiceEvent } from '../../../../contract/carriers/diode.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { Saver } from '../../../system/saving/saver.ts';
import type { Download, DownloadSource } from '../receive/download.ts';
import { collectAndSave } from '../receive/receive.ts';
import type { ReceivedLog } from './logs.ts';

const RETRY_MS = 10_000;
const MAX_FAILED_IDS = 1000;

export interface ReceiveServiceOptions {
  name: string;
  folder: string;
  /** For an update, the policy must come from `policyForUpdate`. */
  policy: SenderPolicy;
  update?: boolean;
  passphrase?: string;
  onEvent(event: ReceiveServiceEvent): void;
}

/** When to try again after a failure. A disk may be emptied or put back, but a key or passphrase will not change. */
export function retryTimeAfter({ code }: Failure): number {
  return code === 'io' || code === 'limit' ? performance.now() + RETRY_MS : Number.POSITIVE_INFINITY;
}

interface Queued {
  download: Download;
  dueAt: number;
  /** The last failure that was reported, so that a retry does not report it again. */
  problem?: string;
  /** Kept here, because the stream forgets a number once it is settled. */
  number?: number | null;
  onBlockLost?(): void;
}

export interface SaveQueueHooks {
  numberOf(id: string): number | null;
  /** Called after each attempt to save. */
  onChange(): void;
}

/** Saves whole parcels in turn. A parcel that cannot be saved is reported, and holds up no other. */
export class SaveQueue implements DownloadSource {
  private readonly saver: Saver;
  private readonly queue = new Map<string, Queued>();
  private readonly failed = new Set<string>();
  private readonly wakeup = new Wakeup();

  constructor(
    private readonly station: DiskStation,
    private readonly log: ReceivedLog,
    private readonly options: ReceiveServiceOptions,
    private readonly hooks: SaveQueueHooks,
  ) {
    this.saver = new Saver(station, options.folder, options.policy);
  }

  has(id: string): boolean {
    return this.queue.has(id);
  }

  /** Whether the parcel has been reported as `refused` or `kept`. */
  hasFailed(id: string): boolean {
    return this.failed.has(id);
  }

  unpackEarly(transfer: Transfer): void {
    if (!this.options.update) this.saver.unpackEarly(transfer);
  }

  /** `onBlockLost` is called if a block fails its hash. The parcel then leaves the queue until it is whole again. */
  add(download: Download, onBlockLost?: () => void): void {
    this.queue.set(download.transfer.id, { download, onBlockLost, dueAt: 0 });
    this.wakeup.wake();
  }

  async collect(signal: AbortSignal): Promise<Download> {
    for (; ; await this.wakeup.wait(signal)) {
      for (const { download, dueAt } of this.queue.values()) {
        if (dueAt <= performance.now()) return download;
        this.wakeup.wakeAt(dueAt);
      }
    }
  }

  async run(signal: AbortSignal): Promise<void> {
    const save = (download: Download): Promise<void> =>
      this.save(this.queue.get(download.transfer.id) as Queued, signal).finally(this.hooks.onChange);
    const onNote = (message: string): void => this.options.onEvent({ event: 'note', message });
    while (!signal.aborted) await collectAndSave(this, { signal, save, onNote });
  }

  async close(): Promise<void> {
    for (const { download } of this.queue.values()) download.release();
    await this.saver.close();
  }

  /** Throws `incomplete`, for `collectAndSave`, and whatever must stop the service. Reports any other failure. */
  private async save(queued: Queued, signal: AbortSignal): Promise<void> {
    const { station, failed } = this;
    const { folder, policy, update, passphrase, onEvent } = this.options;
    const { download } = queued;
    const { id, fingerprint, manifest } = download.transfer;
    const knownSender = await station.keyring.senderOf(fingerprint).catch(rethrowIfBug);
    const sender: Sender = knownSender ?? { fingerprint, trust: 'unknown' };
    // The number is looked up as late as possible, since its bulletin may come after the parcel.
    const details = (): { id: string; number: number | null; sender: Sender } => {
      queued.number ??= this.hooks.numberOf(id);
      return { id, number: queued.number, sender };
    };
    // The event comes before the record, so that a crash between the two repeats an event rather than losing one.
    const onSaved = async ({ paths, entryCount, contentBytes, notes }: SaveReport): Promise<void> => {
      const content = { saved: paths, entries: entryCount, bytes: contentBytes, sha256: manifest.joinedHash };
      onEvent({ event: 'saved', ...details(), ...content, notes });
      await this.log.recordSaved(id);
    };
    const options: OpenOptions = { signal, policy, passphrase, onSaved };
    queued.dueAt = Number.POSITIVE_INFINITY;
    try {
      await (update ? download.update(folder, options) : this.saver.save(download.transfer, options, false));
    } catch (thrown) {
      if (hasCode(thrown, 'incomplete')) queued.onBlockLost?.();
      // After a bug the parcel is still in the inbox, and the next start saves it.
      if (hasCode(thrown, 'incomplete', 'cancelled') || isBug(thrown)) throw thrown;
      const error = toFailure(thrown);
      const isKept = station.inbox.get(id) !== undefined;
      if (error.message !== queued.problem)
        onEvent({ event: isKept ? 'kept' : 'refused', ...details(), error });
      queued.problem = error.message;
      const [oldest] = failed.add(id);
      if (failed.size > MAX_FAILED_IDS) failed.delete(oldest);
      if (isKept) queued.dueAt = retryTimeAfter(error);
    } finally {
      if (queued.dueAt === Number.POSITIVE_INFINITY) {
        download.release();
        this.queue.delete(id);
      }
    }
  }
}
