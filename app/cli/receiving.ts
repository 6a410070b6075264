// What every receiving command shares.

import type { Command } from 'commander';
import { AldisError, hasCode } from '../../core/errors.ts';
import { formatFingerprint } from '../../core/identity/fingerprint.ts';
import { formatBytes, plural, quote } from '../../core/text.ts';
import type { SaveReport, Sender } from '../contract/model.ts';
import { policyForUpdate } from '../main/inbox/acquisition.ts';
import type { OpenOptions, SenderPolicy } from '../main/inbox/delivery.ts';
import type { Transfer } from '../main/inbox/transfer.ts';
import {
  canPrompt,
  KEY_PASSPHRASE_OPTION,
  type KeyPassphraseOption,
  promptSecret,
  readPassphraseFile,
  unlockOwnKey,
} from './passphrases.ts';
import type { Run } from './run.ts';
import { describeShare } from './terminal.ts';

export interface ReceiverOptions extends KeyPassphraseOption {
  out: string;
  from?: string;
  update?: boolean;
  passphraseFile?: string;
}

export function withReceiverOptions(command: Command): Command {
  return command
    .option('--from <sender>', 'accept only this contact or full fingerprint')
    .option('--passphrase-file <file>', 'decrypt with the passphrase in this file')
    .option(...KEY_PASSPHRASE_OPTION);
}

export function policyFor({ station }: Run, { from }: { from?: string }): SenderPolicy {
  return from === undefined ? 'anyone' : { fingerprint: station.keyring.fingerprintFor(from) };
}

export function describeSender(sender: Sender): string {
  const fingerprint = formatFingerprint(sender.fingerprint);
  if (sender.trust === 'unknown') return `an UNKNOWN key, ${fingerprint}`;
  return `${sender.trust === 'self' ? 'your own key' : `your contact ${quote(sender.name)}`}, ${fingerprint}`;
}

/** Saves what a command's carrier has brought into the inbox, or explains why it cannot. */
export class Receiver {
  readonly policy: SenderPolicy;
  readonly passphrase: string | undefined;
  private readonly run: Run;
  private readonly options: ReceiverOptions;
  /** Why each transfer that is complete could not be opened. Others may still follow it. */
  private readonly failures = new Map<Transfer, AldisError>();

  constructor(run: Run, options: ReceiverOptions) {
    this.run = run;
    this.options = options;
    run.station.inbox.takesLeases = true;
    const policy = policyFor(run, options);
    this.policy = options.update ? policyForUpdate(run.station.home, options.out, policy) : policy;
    this.passphrase = options.passphraseFile ? readPassphraseFile(options.passphraseFile) : undefined;
  }

  seen(): Transfer[] {
    return this.run.station.inbox.list().filter((transfer) => transfer.wasSeen);
  }

  accepts(transfer: Transfer): boolean {
    return !this.run.station.delivery.objectionTo(transfer.fingerprint, this.policy);
  }

  /** Saves each of these that is complete and acceptable, and says whether there was any. */
  async saveAnyOf(transfers: Transfer[]): Promise<boolean> {
    let isSaved = false;
    for (const transfer of transfers.toReversed()) {
      if (!transfer.isComplete || this.failures.has(transfer) || !this.accepts(transfer)) continue;
      try {
        await this.save(transfer);
        isSaved = true;
      } catch (error) {
        if (hasCode(error, 'incomplete')) this.run.terminal.note(error.message);
        else if (hasCode(error, 'bad-signature', 'not-a-recipient', 'wrong-passphrase', 'needs-passphrase'))
          this.failures.set(transfer, error);
        else throw error;
      }
    }
    return isSaved;
  }

  async save(transfer: Transfer): Promise<void> {
    const { delivery } = this.run.station;
    const report = await this.withSecrets(transfer, (options) =>
      delivery.save(transfer, this.options.out, options),
    );
    this.announce(transfer, report, 'Verified');
  }

  announce(transfer: Transfer, report: SaveReport, verdict: string): void {
    const { terminal, station, result } = this.run;
    const sender = station.keyring.senderOf(transfer.fingerprint);
    for (const note of report.notes) terminal.note(note);
    for (const path of report.paths) terminal.say(`Saved ${path}`);
    const totals = `${plural(report.entryCount, 'entry', 'entries')}, ${formatBytes(report.contentBytes)}`;
    terminal.say(`${verdict}: ${totals}, signed by ${describeSender(sender)}.`);
    if (sender.trust === 'unknown') {
      terminal.say(
        this.options.from === undefined
          ? 'It is intact, but anyone can make a key. Compare the fingerprint with the sender, then:'
          : 'That is the key that you asked for. To give it a name:',
      );
      terminal.say(`  aldis key trust ${sender.fingerprint} --name NAME`);
    }
    const { encrypted, joinedHash } = transfer.manifest;
    Object.assign(result, {
      id: transfer.id,
      sender,
      fingerprint: sender.fingerprint,
      saved: [...((result.saved as string[] | undefined) ?? []), ...report.paths],
      entries: report.entryCount,
      bytes: report.contentBytes,
      sha256: joinedHash,
      encrypted,
    });
  }

  /** Why nothing was saved: the gravest reason first. */
  shortfall(transfers: Transfer[], nothingFound: AldisError): AldisError {
    const { inbox, delivery } = this.run.station;
    const { refusals, unclaimedBytes } = inbox.status();
    const unfinished = transfers
      .filter((transfer) => !transfer.isComplete && this.accepts(transfer))
      .map((transfer) => inbox.statusOf(transfer));
    this.run.result.transfers = unfinished.map(({ id, size, bytesMissing, sender }) => ({
      id,
      size,
      bytesMissing,
      sender,
    }));
    const [failure] = this.failures.values();
    if (failure) return failure;
    if (unfinished.length > 0) {
      const each = unfinished.map(
        ({ id, bytesHeld, bytesMissing, size }) =>
          `${id.slice(0, 8)} has ${describeShare(bytesHeld, size)} and needs about ${formatBytes(bytesMissing)} more`,
      );
      for (const refusal of refusals)
        this.run.terminal.note(`Another parcel was refused. ${refusal.message}`);
      return new AldisError('incomplete', `Incomplete: transfer ${each.join('; ')}. The progress is kept.`);
    }
    if (refusals.length > 0)
      return new AldisError(refusals[0].code, `${refusals[0].message} Nothing was saved.`);
    const objection = transfers.length > 0 && delivery.objectionTo(transfers[0].fingerprint, this.policy);
    if (objection)
      return new AldisError(
        'wrong-sender',
        `${objection.message} Nothing was saved; what arrived is in the inbox.`,
      );
    if (inbox.counts.useful + inbox.counts.repeated > 0) {
      return new AldisError(
        'incomplete',
        `Incomplete: the manifest has not arrived. The ${formatBytes(unclaimedBytes)} received so far is kept.`,
      );
    }
    if (inbox.counts['newer-version'] > 0)
      return new AldisError('malformed', 'These packets were made by a newer Aldis. Upgrade to read them.');
    if (inbox.counts['over-limit'] > 0)
      return new AldisError('limit', 'The packets claim a block over the limit of 2 MiB.');
    return nothingFound;
  }

  /** Opens a transfer, asking at the keyboard for what the options did not give. */
  async withSecrets<T>(transfer: Transfer, open: (options: OpenOptions) => Promise<T>): Promise<T> {
    for (let passphrase = this.passphrase; ; ) {
      try {
        return await open({ ...this.run.job, policy: this.policy, passphrase });
      } catch (error) {
        if (hasCode(error, 'locked')) await unlockOwnKey(this.run, this.options, { withRetired: true });
        else if (!hasCode(error, 'needs-passphrase', 'wrong-passphrase')) throw error;
        else if (canPrompt() && !this.options.passphraseFile) {
          passphrase = await promptSecret(
            passphrase === undefined ? 'Passphrase of the parcel' : 'That is wrong. Try again',
          );
        } else {
          const retry = `aldis inbox save ${transfer.id.slice(0, 8)} --passphrase-file FILE --out DIR`;
          throw new AldisError(
            error.code,
            `The parcel is encrypted. ${error.message} It is kept in the inbox; to try again: ${retry}`,
          );
        }
      }
    }
  }
}
