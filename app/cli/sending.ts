// What every sending command shares.
import { createWriteStream, existsSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { AldisError } from '../../core/errors.ts';
import { formatFingerprint, parseFingerprint } from '../../core/identity/fingerprint.ts';
import type { PublicKeys } from '../../core/identity/identity.ts';
import { decodeKeyCard, looksLikeKeyCard } from '../../core/identity/key-text.ts';
import type { Encryption } from '../../core/parcel/encryption.ts';
import { MESSAGE_NAME } from '../../core/parcel/entry.ts';
import { formatBytes, plural, quote } from '../../core/text.ts';
import { remove } from '../main/disk.ts';
import { keyTextInFile } from '../main/keys/key-files.ts';
import type { Keyring } from '../main/keys/keyring.ts';
import type { Source } from '../main/outbox/sources.ts';
import type { SpooledParcel } from '../main/outbox/spool-task.ts';
import { repeated } from './option-values.ts';
import {
  KEY_PASSPHRASE_OPTION,
  type KeyPassphraseOption,
  readPassphraseFile,
  unlockOwnKey,
} from './passphrases.ts';
import type { Run } from './run.ts';

/** Standard input up to this size never touches the disk unpacked: it is often a secret. */
const STDIN_MEMORY_BYTES = 32 * 2 ** 20;
const STDIN_NAME = 'stdin';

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
    .option('--to <key>', 'encrypt to a contact, fingerprint or key file; may be repeated', repeated)
    .option('--passphrase-file <file>', 'encrypt with the passphrase in this file')
    .option(...KEY_PASSPHRASE_OPTION);
}

async function recipientFor(keyring: Keyring, key: string): Promise<PublicKeys> {
  if (looksLikeKeyCard(key) && !existsSync(key)) return decodeKeyCard(key).keys;
  // A contact comes first, so that a file that happens to bear their name cannot stand in for them.
  if (!keyring.contacts.named(key) && existsSync(key)) return decodeKeyCard(await keyTextInFile(key)).keys;
  if (!keyring.contacts.named(key) && !parseFingerprint(key))
    throw new AldisError(
      'usage',
      `${quote(key)} is not a contact’s name, a full fingerprint of 40 digits, or a file that exists.`,
    );
  return keyring.recipientFor(key);
}

async function encryptionFor(
  { station }: Run,
  { to, passphraseFile }: SenderOptions,
): Promise<Encryption | undefined> {
  if (to && passphraseFile)
    throw new AldisError(
      'usage',
      'age encrypts to keys or to a passphrase. Give --to or --passphrase-file, not both.',
    );
  if (passphraseFile) return { passphrase: readPassphraseFile(passphraseFile) };
  return to && { recipients: await Promise.all(to.map((key) => recipientFor(station.keyring, key))) };
}

/** A tar header states the size before the content, so a stream has to be read to its end first. */
export async function captureStandardInput(overflowPath: string, signal: AbortSignal): Promise<Source> {
  const stop = (): unknown => process.stdin.destroy(new AldisError('cancelled', 'Cancelled.'));
  signal.addEventListener('abort', stop);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin.iterator({ destroyOnReturn: false })) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > STDIN_MEMORY_BYTES) break;
  }
  signal.removeEventListener('abort', stop);
  if (size <= STDIN_MEMORY_BYTES) return { name: STDIN_NAME, bytes: Buffer.concat(chunks) };
  const file = createWriteStream(overflowPath, { mode: 0o600 });
  file.write(Buffer.concat(chunks));
  await pipeline(process.stdin, file, { signal });
  return { name: STDIN_NAME, capturedAt: overflowPath };
}

/** Packs and signs what was asked for, lets `send` use it, and then clears it away. */
export async function withParcel(
  run: Run,
  paths: string[],
  options: SenderOptions & { alias?: string },
  send: (parcel: SpooledParcel, passphrase: string | undefined) => Promise<void>,
): Promise<void> {
  if (paths.length === 0 && options.text === undefined)
    throw new AldisError('usage', 'Name at least one path to send, or give --text.');
  const { station, terminal, job } = run;
  const encryption = await encryptionFor(run, options);
  await unlockOwnKey(run, options);
  const overflowPath = station.outbox.scratch();
  let parcel: SpooledParcel;
  try {
    const sources: Source[] =
      options.text === undefined ? [] : [{ name: MESSAGE_NAME, bytes: Buffer.from(options.text) }];
    for (const path of paths)
      sources.push(path === '-' ? await captureStandardInput(overflowPath, job.signal) : { path });
    parcel = await station.outbox.prepare({ sources, alias: options.alias, encryption }, job);
  } finally {
    remove(overflowPath);
  }
  try {
    const { summary, manifest } = parcel;
    const { fingerprint } = station.keyring.own.describe();
    for (const note of summary.notes) terminal.note(note);
    if (summary.resumed) terminal.tell('Resuming the encrypted parcel from the outbox.');
    const sizes = `${formatBytes(summary.contentBytes)}, ${formatBytes(summary.packedBytes)} packed`;
    terminal.tell(
      `${plural(summary.entryCount, 'entry', 'entries')}, ${sizes}${summary.encrypted ? ' and encrypted' : ''}.`,
    );
    terminal.tell(`Signed by ${formatFingerprint(fingerprint)}.`);
    Object.assign(run.result, {
      id: summary.id,
      fingerprint,
      merkleRoot: manifest.root,
      sha256: manifest.joinedHash,
      bytes: summary.packedBytes,
      encrypted: summary.encrypted,
    });
    await send(parcel, encryption && 'passphrase' in encryption ? encryption.passphrase : undefined);
  } finally {
    station.outbox.release(parcel);
  }
}
