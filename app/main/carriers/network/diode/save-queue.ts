import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '../../../../../core/errors.ts';
import { toFailure } from '../../../../../core/failures.ts';
import type { OpenOptions, SenderPolicy } from '../../../../../core/station/inbox/delivery.ts';
import type { Transfer } from '../../../../../core/station/inbox/transfer.ts';
import type { SaveReport } from '../../../../../core/station/model.ts';
import type { KeepEvent } from '../../../../contract/carriers/diode.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { Saver } from '../../../system/saving/saver.ts';
import type { Acquisition } from '../acquisition.ts';
import type { Ledger } from './ledger.ts';

const IDLE_MS = 10;
export const RETRY_MS = 10_000;
const MAX_REMEMBERED = 1000;

export interface KeepOptions {
  name: string;
  folder: string;
  /** For an update, it must come from `policyForUpdate`. */
  policy: SenderPolicy;
  update?: boolean;
  oneWay?: boolean;
  passphrase?: string;
  onEvent(event: KeepEvent): void;
}

interface Waiting {
  acquisition: Acquisition;
  onLost?(): void;
  dueAt: number;
  problem?: string;
  /** Kept, since the stream forgets a number once it has been reported. */
  number?: number | null;
}

/** Saves whole parcels in turn. One that cannot be saved is reported, and holds up no other. */
export class SaveQueue {
  private readonly station: DiskStation;
  private readonly ledger: Ledger;
  private readonly options: KeepOptions;
  private readonly numberOf: (id: string) => number | null;
  private readonly saver: Saver;
  private readonly waiting = new Map<string, Waiting>();
  private readonly failed = new Set<string>();

  constructor(
    station: DiskStation,
    ledger: Ledger,
    options: KeepOptions,
    numberOf: (id: string) => number | null,
  ) {
    this.station = station;
    this.ledger = ledger;
    this.options = options;
    this.numberOf = numberOf;
    this.saver = new Saver(station, options.folder, options.policy);
  }

  has(id: string): boolean {
    return this.waiting.has(id);
  }

  /** It has been reported as refused or as kept. */
  hasFailed(id: string): boolean {
    return this.failed.has(id);
  }

  expect(transfer: Transfer): void {
    if (!this.options.update) this.saver.expect(transfer);
  }

  /** `onLost` is called if it turns out not to be whole. */
  add(acquisition: Acquisition, onLost?: () => void): void {
    this.waiting.set(acquisition.transfer.id, { acquisition, onLost, dueAt: 0 });
  }

  async run(signal: AbortSignal): Promise<never> {
    for (;;) {
      const next = [...this.waiting.values()].find(({ dueAt }) => dueAt <= performance.now());
      if (next) await this.save(next, signal);
      else await sleep(IDLE_MS, undefined, { signal });
    }
  }

  async close(): Promise<void> {
    for (const { acquisition } of this.waiting.values()) acquisition.release();
    await this.saver.close();
  }

  private async save(waiting: Waiting, signal: AbortSignal): Promise<void> {
    const { station, failed } = this;
    const { folder, policy, update, passphrase, onEvent } = this.options;
    const { acquisition } = waiting;
    const { id, fingerprint, manifest } = acquisition.transfer;
    const sender = await station.keyring
      .senderOf(fingerprint)
      .catch(() => ({ fingerprint, trust: 'unknown' }) as const);
    waiting.number ??= this.numberOf(id);
    const about = { id, number: waiting.number, sender };
    // Told first and noted second: a crash between the two repeats an event rather than losing one.
    const onSaved = async ({ paths, entryCount, contentBytes, notes }: SaveReport): Promise<void> => {
      onEvent({
        event: 'saved',
        ...about,
        saved: paths,
        entries: entryCount,
        bytes: contentBytes,
        sha256: manifest.joinedHash,
        notes,
      });
      await this.ledger.noteSaved(id);
    };
    const options: OpenOptions = { signal, policy, passphrase, onSaved };
    try {
      await (update
        ? acquisition.update(folder, options)
        : this.saver.save(acquisition.transfer, options, false));
    } catch (thrown) {
      if (hasCode(thrown, 'cancelled')) throw thrown;
      const error = toFailure(thrown);
      if (error.code === 'incomplete') waiting.onLost?.();
      else {
        if (error.message !== waiting.problem)
          onEvent({ event: station.inbox.get(id) ? 'kept' : 'refused', ...about, error });
        waiting.problem = error.message;
        const [oldest] = failed.add(id);
        if (failed.size > MAX_REMEMBERED) failed.delete(oldest);
      }
      // A disk may be emptied or put back. A key or a passphrase will be no better next time.
      waiting.dueAt = performance.now() + RETRY_MS;
      if ((error.code === 'io' || error.code === 'limit') && station.inbox.get(id)) return;
    }
    acquisition.release();
    this.waiting.delete(id);
  }
}
