import { AldisError, hasCode } from '../../errors.ts';
import { recordIfBug } from '../../failures.ts';
import { formatFingerprint } from '../../identity/fingerprint.ts';
import type { History } from '../history.ts';
import type { HostTasks } from '../host-tasks.ts';
import type { Keyring } from '../keys/keyring.ts';
import type { JobOptions, ParcelContents, SalvageReport, SaveReport } from '../model.ts';
import { stationTasks } from '../station-tasks.ts';
import { runOnOwnThread, type Task, type Tasks } from '../tasks.ts';
import { estimateOpeningMs } from '../time-estimates.ts';
import type { Inbox } from './inbox.ts';
import type { OpenRequest } from './opening.ts';
import type { Transfer } from './transfer.ts';

/** Before a save that takes longer than this, the decoding threads are ended to free their memory. */
const BRIEF_MS = 1000;

/** Whose parcels may be opened. `earlierSigners` are those who have sent to a folder before. */
export type SenderPolicy = 'anyone' | 'contacts' | { fingerprint: string } | { earlierSigners: string[] };

export interface OpenOptions extends JobOptions {
  policy: SenderPolicy;
  passphrase?: string;
  /** Replaces the estimate from the manifest, for a caller that has already done part of the work. */
  expectedMs?: number;
  /** Called once the files are in place, and before the parcel is removed from the inbox. */
  onSaved?(report: SaveReport): Promise<void>;
}

interface Parts {
  tasks: Tasks;
  hostTasks: HostTasks;
  inbox: Inbox;
  keyring: Keyring;
  history: History;
}

/** Verifies and saves transfers. Every parcel is saved through this class, so the sender policy is enforced here. */
export class Delivery {
  constructor(private readonly station: Parts) {}

  /** Why the policy refuses a signer, or null if it does not. */
  async policyViolation(fingerprint: string, policy: SenderPolicy): Promise<AldisError | null> {
    const refusal = (reason: string): AldisError =>
      new AldisError(
        'wrong-sender',
        `The transfer is signed by ${formatFingerprint(fingerprint)}, ${reason}.`,
      );
    if (policy === 'contacts' && (await this.station.keyring.senderOf(fingerprint)).trust === 'unknown')
      return refusal('who is not a contact');
    if (typeof policy !== 'object') return null;
    if ('earlierSigners' in policy)
      return policy.earlierSigners.includes(fingerprint)
        ? null
        : refusal('who has not sent to this folder before');
    return policy.fingerprint === fingerprint
      ? null
      : refusal(`not by ${formatFingerprint(policy.fingerprint)}`);
  }

  async examine(transfer: Transfer, options: OpenOptions): Promise<ParcelContents> {
    return this.run(transfer, stationTasks.examineParcel, {}, await this.withShares(transfer, options));
  }

  /** Checks all that can be checked without a key or passphrase. An encrypted parcel is not decrypted. */
  async verify(transfer: Transfer, options: OpenOptions): Promise<void> {
    if (transfer.manifest.encrypted) await this.run(transfer, stationTasks.verifyBlocks, {}, options);
    else await this.examine(transfer, options);
  }

  save(transfer: Transfer, destination: string, options: OpenOptions): Promise<SaveReport> {
    return this.saveWith(transfer, 'saved', this.station.hostTasks.saveParcel, { destination }, options);
  }

  /** Runs a task that saves the whole parcel, records that in the history as `how`, and removes the parcel from the inbox. */
  async saveWith<Extra>(
    transfer: Transfer,
    how: string,
    task: Task<OpenRequest & Extra, SaveReport>,
    extra: Extra,
    options: OpenOptions,
  ): Promise<SaveReport> {
    const report = await this.run(transfer, task, extra, await this.withShares(transfer, options));
    report.notes.push(...this.station.keyring.shares.describeUnusable(transfer.manifest));
    await this.record(transfer, how, report);
    await options.onSaved?.(report);
    if (!report.isUnconfirmed) await this.station.inbox.remove(transfer, { wasSaved: true });
    return report;
  }

  /** The transfer stays in the inbox, so that it can still be finished. */
  async salvage(transfer: Transfer, destination: string, options: OpenOptions): Promise<SalvageReport> {
    if (transfer.manifest.indexBlockCount > 0 && !transfer.hasIndex)
      throw new AldisError(
        'incomplete',
        'The transfer’s index has not arrived, so nothing can be salvaged yet.',
      );
    const opening = await this.withShares(transfer, options);
    const report = await this.run(transfer, this.station.hostTasks.salvageParcel, { destination }, opening);
    if (report.entryCount > 0) await this.record(transfer, 'salvaged', report);
    return report;
  }

  private async record({ manifest }: Transfer, how: string, report: SaveReport): Promise<void> {
    try {
      await this.station.history.addParcel(manifest, { direction: 'received', how, paths: report.paths });
    } catch (error) {
      recordIfBug(error);
      report.notes.push('The files are saved, but the history could not be written.');
    }
  }

  /** Adds the passphrase that the held shares give, for a parcel that was printed in shares. */
  private async withShares({ manifest }: Transfer, options: OpenOptions): Promise<OpenOptions> {
    // Too few shares is no error if a passphrase was given, because the user may have combined the shares by hand.
    const fromShares = await this.station.keyring.shares.passphraseFor(manifest).catch((error) => {
      if (options.passphrase === undefined || !hasCode(error, 'needs-shares')) throw error;
    });
    return { ...options, passphrase: fromShares ?? options.passphrase };
  }

  private async run<Extra, Output>(
    transfer: Transfer,
    task: Task<OpenRequest & Extra, Output>,
    extra: Extra,
    options: OpenOptions,
  ): Promise<Output> {
    const violation = await this.policyViolation(transfer.fingerprint, options.policy);
    if (violation) throw violation;
    const { manifest } = transfer;
    const { tasks, inbox, keyring } = this.station;
    const expectedMs = options.expectedMs ?? estimateOpeningMs(manifest);
    if (expectedMs === undefined || expectedMs > BRIEF_MS) await inbox.collector.freeMemory();
    const identities = manifest.encrypted ? await keyring.own.decryptionIdentities() : [];
    try {
      return await runOnOwnThread(
        tasks,
        task,
        { ...extra, manifest, secrets: { passphrase: options.passphrase, identities } },
        { ...options, expectedMs },
      );
    } catch (error) {
      // A block that failed its hash has been deleted, and now shows as missing.
      if (hasCode(error, 'incomplete')) await inbox.refresh();
      if (hasCode(error, 'bad-signature', 'stale'))
        await inbox.refuse(transfer, { code: error.code, message: error.message });
      if (hasCode(error, 'not-a-recipient') && (await keyring.own.hasLockedKeys()))
        throw new AldisError(
          'locked',
          'The transfer is encrypted, and a private key of yours is locked. It needs its passphrase.',
        );
      throw error;
    }
  }
}
