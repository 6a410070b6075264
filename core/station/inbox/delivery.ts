import { AldisError, hasCode } from '../../errors.ts';
import { formatFingerprint } from '../../identity/fingerprint.ts';
import { timeToOpen } from '../effort.ts';
import type { History } from '../history.ts';
import type { Keyring } from '../keys/keyring.ts';
import type { Contents, JobOptions, SalvageReport, SaveReport } from '../model.ts';
import { stationTasks } from '../station-tasks.ts';
import type { Task, Tasks } from '../tasks.ts';
import { hostTask, runAlone } from '../tasks.ts';
import type { Inbox } from './inbox.ts';
import type { OpenRequest } from './opening.ts';
import type { Transfer } from './transfer.ts';

/** A save this brief needs too little memory to be worth ending the decoding threads for. */
const BRIEF_MS = 1000;

/** Whose parcels may be opened. `earlierSigners` are those who have sent to a folder before. */
export type SenderPolicy = 'anyone' | 'contacts' | { fingerprint: string } | { earlierSigners: string[] };

export interface OpenOptions extends JobOptions {
  policy: SenderPolicy;
  passphrase?: string;
  /** For a caller that knows better than the manifest how much is left to do. */
  expectedMs?: number;
  /** Told once the files are in place, and before the inbox lets go of the parcel. */
  onSaved?(report: SaveReport): Promise<void>;
}

export interface SaveRequest extends OpenRequest {
  /** A folder, in the host's own terms. */
  destination: string;
}

/** A host must let nothing reach the destination until `entriesOf` has ended without an error. */
export const SAVE_PARCEL = hostTask<SaveRequest, SaveReport>('saveParcel');
export const SALVAGE_PARCEL = hostTask<SaveRequest, SalvageReport>('salvageParcel');

interface Parts {
  tasks: Tasks;
  inbox: Inbox;
  keyring: Keyring;
  history: History;
}

/** The only way out of the inbox. */
export class Delivery {
  private readonly station: Parts;

  constructor(station: Parts) {
    this.station = station;
  }

  /** Why the policy refuses a signer, or null if it does not. */
  async objectionTo(fingerprint: string, policy: SenderPolicy): Promise<AldisError | null> {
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

  examine(transfer: Transfer, options: OpenOptions): Promise<Contents> {
    return this.open(transfer, stationTasks.examineParcel, {}, options);
  }

  /** As far as can be done with no secret: an encrypted parcel is not opened. */
  async verify(transfer: Transfer, options: OpenOptions): Promise<void> {
    if (transfer.manifest.encrypted) await this.run(transfer, stationTasks.verifyBlocks, {}, options);
    else await this.examine(transfer, options);
  }

  save(transfer: Transfer, destination: string, options: OpenOptions): Promise<SaveReport> {
    return this.handOver(transfer, 'saved', SAVE_PARCEL, { destination }, options);
  }

  /** Gives the whole parcel to a task that puts it somewhere, and then clears it from the inbox. `how` is for the history. */
  async handOver<Extra>(
    transfer: Transfer,
    how: string,
    task: Task<OpenRequest & Extra, SaveReport>,
    extra: Extra,
    options: OpenOptions,
  ): Promise<SaveReport> {
    const report = await this.open(transfer, task, extra, options);
    report.notes.push(...this.station.inbox.shares.objectionsFor(transfer.manifest));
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
    const report = await this.open(transfer, SALVAGE_PARCEL, { destination }, options);
    if (report.entryCount > 0) await this.record(transfer, 'salvaged', report);
    return report;
  }

  private async record({ manifest }: Transfer, how: string, report: SaveReport): Promise<void> {
    try {
      await this.station.history.addParcel(manifest, { direction: 'received', how, paths: report.paths });
    } catch {
      report.notes.push('The files are saved, but the history could not be written.');
    }
  }

  private async open<Extra, Output>(
    transfer: Transfer,
    task: Task<OpenRequest & Extra, Output>,
    extra: Extra,
    options: OpenOptions,
  ): Promise<Output> {
    // Shares may have been combined by hand, so a passphrase that is given stands in for them.
    const shared = await this.station.inbox.shares.passphraseFor(transfer.manifest).catch((error) => {
      if (options.passphrase === undefined) throw error;
    });
    return this.run(transfer, task, extra, { ...options, passphrase: shared ?? options.passphrase });
  }

  private async run<Extra, Output>(
    transfer: Transfer,
    task: Task<OpenRequest & Extra, Output>,
    extra: Extra,
    options: OpenOptions,
  ): Promise<Output> {
    const objection = await this.objectionTo(transfer.fingerprint, options.policy);
    if (objection) throw objection;
    const { manifest } = transfer;
    const { tasks, inbox, keyring } = this.station;
    const expectedMs = options.expectedMs ?? timeToOpen(manifest);
    if (expectedMs === undefined || expectedMs > BRIEF_MS) await inbox.collector.rest();
    const identities = manifest.encrypted ? await keyring.own.decryptionIdentities() : [];
    try {
      return await runAlone(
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
