import { resolve } from 'node:path';
import { AldisError, hasCode } from '../../../core/errors.ts';
import { formatFingerprint } from '../../../core/identity/fingerprint.ts';
import type { Contents, JobOptions, SaveReport } from '../../contract/model.ts';
import { addToHistory } from '../history.ts';
import type { Keyring } from '../keys/keyring.ts';
import { runJob } from '../workers/task-worker.ts';
import type { Acquisition } from './acquisition.ts';
import type { Inbox } from './inbox.ts';
import type { OpenRequest } from './open-tasks.ts';
import type { Transfer } from './transfer.ts';

/** Whose parcels may be opened. `earlierSigners` are those who have sent to a folder before. */
export type SenderPolicy = 'anyone' | 'contacts' | { fingerprint: string } | { earlierSigners: string[] };

export interface OpenOptions extends JobOptions {
  policy: SenderPolicy;
  passphrase?: string;
}

/** The only way out of the inbox. */
export class Delivery {
  private readonly inbox: Inbox;
  private readonly keyring: Keyring;

  constructor(inbox: Inbox, keyring: Keyring) {
    this.inbox = inbox;
    this.keyring = keyring;
  }

  /** Why the policy refuses a signer, or null if it does not. */
  objectionTo(fingerprint: string, policy: SenderPolicy): AldisError | null {
    const signer = `The parcel is signed by ${formatFingerprint(fingerprint)}`;
    if (policy === 'contacts' && this.keyring.senderOf(fingerprint).trust === 'unknown') {
      return new AldisError('wrong-sender', `${signer}, who is not a contact.`);
    }
    if (typeof policy !== 'object') return null;
    if ('earlierSigners' in policy && !policy.earlierSigners.includes(fingerprint)) {
      return new AldisError('wrong-sender', `${signer}, who has not sent to this folder before.`);
    }
    if ('fingerprint' in policy && policy.fingerprint !== fingerprint) {
      return new AldisError('wrong-sender', `${signer}, not by ${formatFingerprint(policy.fingerprint)}.`);
    }
    return null;
  }

  examine(transfer: Transfer, options: OpenOptions): Promise<Contents> {
    return this.open(transfer, options, (request) => runJob('examineParcel', request, options));
  }

  async save(transfer: Transfer, folder: string, options: OpenOptions): Promise<SaveReport> {
    const destination = resolve(folder);
    const report = await this.open(transfer, options, (request) =>
      runJob('saveParcel', { ...request, destination }, options),
    );
    this.record(transfer, 'saved', report);
    this.inbox.remove(transfer, { wasSaved: true });
    return report;
  }

  /** Writes the parcel's one file to standard output. */
  async pour(transfer: Transfer, isTerminal: boolean, options: OpenOptions): Promise<SaveReport> {
    const report = await this.open(transfer, options, (request) =>
      runJob('pourParcel', { ...request, isTerminal }, options),
    );
    this.record(transfer, 'saved', report);
    this.inbox.remove(transfer, { wasSaved: true });
    return report;
  }

  /** Replaces the files that differ. The policy must come from `policyForUpdate`. */
  async update(
    { transfer, localPieces }: Acquisition,
    folder: string,
    options: OpenOptions,
  ): Promise<SaveReport> {
    const update = {
      localPieces,
      isNamed: typeof options.policy === 'object' && 'fingerprint' in options.policy,
    };
    const destination = resolve(folder);
    const report = await this.open(transfer, options, (request) =>
      runJob('saveParcel', { ...request, destination, update }, options),
    );
    this.record(transfer, 'updated', report);
    this.inbox.remove(transfer, { wasSaved: true });
    return report;
  }

  /** The transfer stays in the inbox, so that it can still be finished. */
  async salvage(
    transfer: Transfer,
    folder: string,
    options: OpenOptions,
  ): Promise<SaveReport & { missing: string[] }> {
    if (transfer.manifest.indexBlockCount > 0 && !transfer.hasIndex) {
      throw new AldisError(
        'incomplete',
        'The parcel’s index has not arrived, so nothing can be salvaged yet.',
      );
    }
    const destination = resolve(folder);
    const report = await this.open(transfer, options, (request) =>
      runJob('salvageParcel', { ...request, destination }, options),
    );
    if (report.entryCount > 0) this.record(transfer, 'salvaged', report);
    return report;
  }

  private record({ manifest }: Transfer, how: string, report: SaveReport): void {
    try {
      addToHistory(this.inbox.home, manifest, { direction: 'received', how, paths: report.paths });
    } catch {
      report.notes.push('The files are saved, but the history could not be written.');
    }
  }

  private async open<T>(
    transfer: Transfer,
    options: OpenOptions,
    run: (request: OpenRequest) => Promise<T>,
  ): Promise<T> {
    const objection = this.objectionTo(transfer.fingerprint, options.policy);
    if (objection) throw objection;
    const { manifest } = transfer;
    const { own } = this.keyring;
    await this.inbox.collector.rest();
    try {
      const identities = manifest.encrypted ? own.decryptionIdentities() : [];
      return await run({
        home: this.inbox.home,
        manifest,
        secrets: { passphrase: options.passphrase, identities },
      });
    } catch (error) {
      // A block that failed its hash has been deleted, and now shows as missing.
      if (hasCode(error, 'incomplete')) this.inbox.refresh();
      if (hasCode(error, 'bad-signature', 'stale'))
        this.inbox.refuse(transfer, { code: error.code, message: error.message });
      if (hasCode(error, 'not-a-recipient') && own.hasLockedKeys) {
        throw new AldisError(
          'locked',
          'The parcel is encrypted, and a private key of yours is locked. It needs its passphrase.',
        );
      }
      throw error;
    }
  }
}
