// The options, and the saving and reporting, that every receiving command uses.

import type { Command } from 'commander';
import { AldisError, hasCode } from '../../core/errors.ts';
import { rethrowIfBug } from '../../core/failures.ts';
import { formatFingerprint } from '../../core/identity/fingerprint.ts';
import type { OpenOptions, SenderPolicy } from '../../core/station/inbox/delivery.ts';
import type { Transfer } from '../../core/station/inbox/transfer.ts';
import type { SaveReport, Sender } from '../../core/station/model.ts';
import { formatBytes, linesOf, plural, quote } from '../../core/text.ts';
import { describeLeftover } from '../contract/inbox-text.ts';
import { policyForUpdate } from '../main/carriers/network/receive/download.ts';
import { hostTasks } from '../main/system/host-tasks.ts';
import { Saver } from '../main/system/saving/saver.ts';
import { senderPolicyOf } from '../service/settings.ts';
import { resolveKeyArgument } from './key-argument.ts';
import {
  canPrompt,
  KEY_PASSPHRASE_OPTION,
  type KeyPassphraseOption,
  promptSecret,
  readPassphraseFile,
  unlockOwnKey,
} from './passphrases.ts';
import type { CommandContext } from './run.ts';
import { describeFractionHeld } from './terminal.ts';

export interface ReceiverOptions extends KeyPassphraseOption {
  out: string;
  from?: string;
  contactsOnly?: boolean;
  update?: boolean;
  passphraseFile?: string;
}

export function withReceiverOptions(command: Command): Command {
  return command
    .option('--from <sender>', 'accept only this contact, full fingerprint or key file')
    .option('--contacts-only', 'accept only your contacts and yourself, as the app’s setting does there')
    .option('--passphrase-file <file>', 'decrypt with the passphrase in this file')
    .option(...KEY_PASSPHRASE_OPTION);
}

export async function policyFor(
  { station }: CommandContext,
  { from, contactsOnly }: Pick<ReceiverOptions, 'from' | 'contactsOnly'>,
): Promise<SenderPolicy> {
  if (from === undefined) return contactsOnly ? 'contacts' : 'anyone';
  const { fingerprint } = await resolveKeyArgument(station, from);
  if (contactsOnly && (await station.keyring.senderOf(fingerprint)).trust === 'unknown')
    throw new AldisError(
      'usage',
      '--from names a key that is not a contact, so with --contacts-only nothing could be accepted.',
    );
  return { fingerprint };
}

export function describeSender(sender: Sender): string {
  const fingerprint = formatFingerprint(sender.fingerprint);
  if (sender.trust === 'unknown') return `an UNKNOWN key, ${fingerprint}`;
  return `${sender.trust === 'self' ? 'your own key' : `your contact ${quote(sender.name)}`}, ${fingerprint}`;
}

/** Saves what a command's carrier has brought into the inbox, or explains why it cannot. */
export class Receiver {
  readonly passphrase: string | undefined;
  private readonly saver: Saver;

  private constructor(
    private readonly run: CommandContext,
    private readonly options: ReceiverOptions,
    readonly policy: SenderPolicy,
  ) {
    this.saver = new Saver(run.station, options.out, policy);
    run.cleanUps.push(() => this.saver.close());
    this.passphrase = options.passphraseFile ? readPassphraseFile(options.passphraseFile) : undefined;
  }

  static async open(run: CommandContext, options: ReceiverOptions): Promise<Receiver> {
    const { station, terminal } = run;
    if (options.update && options.out === '-')
      throw new AldisError('usage', 'An update needs a folder, not standard output.');
    const policy = await policyFor(run, options);
    const receiver = new Receiver(
      run,
      options,
      options.update ? await policyForUpdate(station, options.out, policy) : policy,
    );
    (await station.openInbox()).takesLeases = true;
    for (const folder of station.leftovers) terminal.note(describeLeftover(folder));
    return receiver;
  }

  get isStreaming(): boolean {
    return this.options.out === '-';
  }

  async accepts(transfer: Transfer): Promise<boolean> {
    return !(await this.run.station.delivery.policyViolation(transfer.fingerprint, this.policy));
  }

  async accepted(transfers: readonly Transfer[]): Promise<Transfer[]> {
    const verdicts = await Promise.all(transfers.map((transfer) => this.accepts(transfer)));
    return transfers.filter((_, i) => verdicts[i]);
  }

  /** Starts the saving threads, for a command that begins by waiting. */
  warmUp(): void {
    if (!this.isStreaming && !this.options.update) this.saver.warmUp();
  }

  /** Starts to unpack a parcel that is still arriving, and will probably be saved. */
  unpackEarly(transfer: Transfer): void {
    if (!this.isStreaming && !this.options.update) this.saver.unpackEarly(transfer);
  }

  /** Returns the paths that were saved. */
  async save(transfer: Transfer): Promise<string[]> {
    const { delivery } = this.run.station;
    const report = await this.withSecrets(transfer, (options) =>
      this.isStreaming
        ? delivery.saveWith(
            transfer,
            'saved',
            hostTasks.writeParcelToStdout,
            { isTerminal: process.stdout.isTTY },
            options,
          )
        : this.saver.save(transfer, options),
    );
    await this.reportSaved(transfer, report, 'Verified');
    return report.paths;
  }

  async reportSaved(transfer: Transfer, report: SaveReport, verdict: string): Promise<void> {
    const { terminal, station, result } = this.run;
    const sender = await station.keyring.senderOf(transfer.fingerprint);
    for (const note of report.notes) terminal.note(note);
    for (const path of this.isStreaming ? [] : report.paths) terminal.print(`Saved ${path}`);
    // Each line of the message gets a bar, so that none can pass for Aldis's own output.
    for (const line of report.message === null ? [] : linesOf(report.message)) terminal.print(`│ ${line}`);
    const totals = `${plural(report.entryCount, 'entry', 'entries')}, ${formatBytes(report.contentBytes)}`;
    terminal.print(`${verdict}: ${totals}, signed by ${describeSender(sender)}.`);
    if (sender.trust === 'unknown') await this.adviseOnUnknownKey(sender);
    const saved = [...((result.saved as string[] | undefined) ?? []), ...report.paths];
    const { encrypted, joinedHash: sha256 } = transfer.manifest;
    const { entryCount: entries, contentBytes: bytes, message } = report;
    // If several parcels are saved, these fields describe the first.
    if (!result.id)
      Object.assign(result, {
        id: transfer.id,
        sender,
        fingerprint: sender.fingerprint,
        entries,
        bytes,
        sha256,
        encrypted,
        message,
      });
    result.saved = saved;
  }

  private async adviseOnUnknownKey({ fingerprint }: Sender): Promise<void> {
    const { terminal, station } = this.run;
    const isNamed = this.options.from !== undefined;
    terminal.print(
      isNamed
        ? 'That is the key that you asked for. To give it a name:'
        : 'What was saved is as that key signed it, but anyone can make a key. Compare the fingerprint with the sender, then:',
    );
    terminal.print(`  aldis key trust ${fingerprint} --name NAME`);
    // The parcel is already saved, so damaged settings only skip this note.
    if (!isNamed && (await senderPolicyOf(station.storage).catch(rethrowIfBug)) === 'contacts')
      terminal.note(
        '“Contacts only” is set in the app, and holds only there. For the same here, give --contacts-only.',
      );
  }

  /** Why nothing was saved: the most serious reason first. */
  async whyNothingSaved(transfers: Transfer[], nothingFound: AldisError): Promise<AldisError> {
    const { station } = this.run;
    const { inbox, delivery } = station;
    const { refusals, unclaimedBytes } = await station.inboxStatus();
    const wanted = await this.accepted(transfers.filter(({ isComplete }) => !isComplete));
    const unfinished = await Promise.all(wanted.map((transfer) => station.statusOf(transfer)));
    this.run.result.transfers = unfinished.map(({ id, size, bytesMissing, sender }) => ({
      id,
      size,
      bytesMissing,
      sender,
    }));
    if (unfinished.length > 0) {
      const each = unfinished.map(
        ({ id, bytesHeld, bytesMissing, size }) =>
          `${id.slice(0, 8)} has ${describeFractionHeld(bytesHeld, size)} and needs about ${formatBytes(bytesMissing)} more`,
      );
      return new AldisError('incomplete', `Incomplete: transfer ${each.join('; ')}. The progress is kept.`);
    }
    if (refusals.length > 0)
      return new AldisError(refusals[0].code, `${refusals[0].message} Nothing was saved.`);
    const violation =
      transfers.length > 0 && (await delivery.policyViolation(transfers[0].fingerprint, this.policy));
    if (violation)
      return new AldisError(
        'wrong-sender',
        `${violation.message} Nothing was saved; what arrived is in the inbox.`,
      );
    if (inbox.counts.useful + inbox.counts.repeated > 0) {
      return new AldisError(
        'incomplete',
        `Incomplete: the part that says what it is, its manifest, has not arrived. The ${formatBytes(unclaimedBytes)} received so far is kept.`,
      );
    }
    if (inbox.counts['newer-version'] > 0)
      return new AldisError('malformed', 'This was made by a newer Aldis. Upgrade to read it.');
    if (inbox.counts['over-limit'] > 0)
      return new AldisError('limit', 'It claims to have a part over the limit of 2 MiB.');
    return nothingFound;
  }

  /** Opens a transfer, prompting for any passphrase that is needed and was not given in the options. */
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
