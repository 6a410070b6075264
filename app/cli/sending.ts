// The options, and the packing, that every sending command uses.

import type { Command } from 'commander';
import { sum } from '../../core/bytes.ts';
import { AldisError } from '../../core/errors.ts';
import { fingerprintOf, formatFingerprint } from '../../core/identity/fingerprint.ts';
import type { PublicKeys } from '../../core/identity/identity.ts';
import { type Encryption, recipientsIn } from '../../core/parcel/encryption.ts';
import { MESSAGE_NAME } from '../../core/parcel/entry.ts';
import type { Source } from '../../core/station/outbox/sources.ts';
import type { SpooledParcel } from '../../core/station/outbox/spool.ts';
import type { Station } from '../../core/station/station.ts';
import { formatBytes, plural } from '../../core/text.ts';
import { fileSize } from '../main/system/disk/files.ts';
import { resolveKeyArgument } from './key-argument.ts';
import { appendValue } from './option-values.ts';
import {
  KEY_PASSPHRASE_OPTION,
  type KeyPassphraseOption,
  readPassphraseFile,
  unlockOwnKey,
} from './passphrases.ts';
import { describeSender } from './receiving.ts';
import type { CommandContext } from './run.ts';
import { STDIN_NAME, standardInputAsSource } from './standard-input.ts';

export interface SenderOptions extends KeyPassphraseOption {
  text?: string;
  to?: string[];
  passphraseFile?: string;
}

export function senderCommand(program: Command, name: string, summary: string): Command {
  return program
    .command(name)
    .description(summary)
    .argument('[path...]', `files and folders; - is standard input, which arrives as “${STDIN_NAME}”`)
    .option('--text <text>', 'send this text as a message')
    .option('--to <key>', 'encrypt to a contact, fingerprint or key file; may be repeated', appendValue)
    .option('--passphrase-file <file>', 'encrypt with the passphrase in this file')
    .option(...KEY_PASSPHRASE_OPTION);
}

async function recipientFor(station: Station, argument: string): Promise<PublicKeys> {
  const { keys, fingerprint } = await resolveKeyArgument(station, argument);
  return keys ?? station.keyring.recipientFor(fingerprint);
}

export async function encryptionFor(
  { station }: CommandContext,
  { to, passphraseFile }: SenderOptions,
): Promise<Encryption | undefined> {
  if (to && passphraseFile)
    throw new AldisError(
      'usage',
      'age encrypts to keys or to a passphrase. Give --to or --passphrase-file, not both.',
    );
  if (passphraseFile) return { passphrase: readPassphraseFile(passphraseFile) };
  return to && { recipients: await Promise.all(to.map((key) => recipientFor(station, key))) };
}

/** The total size, which is known only when no folder has to be walked. */
function sizeIfKnown(sources: Source[]): number | undefined {
  const sizes = sources.map((source) =>
    'bytes' in source ? source.bytes.length : 'path' in source ? fileSize(source.path) : null,
  );
  return sizes.every((size) => size !== null) ? sum(sizes) : undefined;
}

/** Packs and signs the paths and text, calls `send` with the parcel, and then releases the parcel. */
export async function withParcel(
  run: CommandContext,
  paths: string[],
  options: SenderOptions & { alias?: string; encryption?: Encryption },
  send: (parcel: SpooledParcel, encryption: Encryption | undefined) => Promise<void>,
): Promise<void> {
  if (paths.length === 0 && options.text === undefined)
    throw new AldisError('usage', 'Name at least one path to send, or give --text.');
  const { station, terminal, job } = run;
  const encryption = options.encryption ?? (await encryptionFor(run, options));
  await unlockOwnKey(run, options);
  if (paths.filter((path) => path === '-').length > 1)
    throw new AldisError('usage', 'Standard input can be sent only once.');
  const overflowPath = station.outbox.scratch();
  let parcel: SpooledParcel;
  try {
    const sources: Source[] =
      options.text === undefined ? [] : [{ name: MESSAGE_NAME, bytes: Buffer.from(options.text) }];
    for (const path of paths)
      sources.push(path === '-' ? await standardInputAsSource(station, overflowPath, job.signal) : { path });
    const request = { sources, alias: options.alias, encryption };
    parcel = await station.outbox.prepare(request, job, sizeIfKnown(sources));
  } finally {
    await station.storage.remove(overflowPath);
  }
  try {
    const { summary, manifest } = parcel;
    const { fingerprint } = await station.keyring.own.describe();
    for (const note of summary.notes) terminal.note(note);
    if (summary.resumed) terminal.log('Resuming the encrypted parcel from the outbox.');
    const sizes = `${formatBytes(summary.contentBytes)}, ${formatBytes(summary.packedBytes)} packed`;
    terminal.log(
      `${plural(summary.entryCount, 'entry', 'entries')}, ${sizes}${summary.encrypted ? ' and encrypted' : ''}.`,
    );
    terminal.log(`Signed by ${formatFingerprint(fingerprint)}.`);
    const keys = recipientsIn(encryption);
    const recipients = await Promise.all(
      [...new Set(keys.map(fingerprintOf))].map((each) => station.keyring.senderOf(each)),
    );
    for (const recipient of recipients) terminal.log(`Encrypted to ${describeSender(recipient)}.`);
    Object.assign(run.result, {
      recipients,
      id: summary.id,
      fingerprint,
      merkleRoot: manifest.root,
      sha256: manifest.joinedHash,
      bytes: summary.packedBytes,
      encrypted: summary.encrypted,
    });
    await send(parcel, encryption);
  } finally {
    await station.outbox.release(parcel);
  }
}
