import { existsSync, readFileSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import { AldisError } from '../../../core/errors.ts';
import { formatFingerprint, parseFingerprint } from '../../../core/identity/fingerprint.ts';
import { ageSecretKey } from '../../../core/identity/identity.ts';
import { looksLikeBackup, looksLikeKeyCard } from '../../../core/identity/key-text.ts';
import { drawText } from '../../../core/qr/draw.ts';
import { withQuietZone } from '../../../core/qr/image.ts';
import { keyInText } from '../../../core/station/keys/parsed-key.ts';
import { collect } from '../../../core/streams.ts';
import { decodeSavedText, quote } from '../../../core/text.ts';
import { keyTextInFile, writeBackup } from '../../main/desktop-service/key-files.ts';
import { writeOutput } from '../../main/system/output.ts';
import { halfBlockLines } from '../half-blocks.ts';
import { resolveKeyArgument } from '../key-argument.ts';
import {
  KEY_PASSPHRASE_OPTION,
  type KeyPassphraseOption,
  obtainPassphrase,
  unlockOwnKey,
} from '../passphrases.ts';
import { program } from '../program.ts';
import { type CommandContext, defineAction } from '../run.ts';

const MAX_CARD_BYTES = 1024;

interface KeyOptions extends KeyPassphraseOption {
  name?: string;
  out?: string;
  passphraseFile?: string;
  qr?: boolean;
  secret?: boolean;
  paper?: boolean;
  age?: boolean;
}

async function show({ station, terminal, result }: CommandContext, { qr }: KeyOptions): Promise<void> {
  const { name, fingerprint, card, ageRecipient, hasPassphrase } = await station.keyring.own.describe();
  Object.assign(result, { name, fingerprint, publicKey: card, ageRecipient, locked: hasPassphrase });
  terminal.print(`Name         ${name}`);
  terminal.print(`Fingerprint  ${formatFingerprint(fingerprint)}`);
  terminal.print(`age          ${ageRecipient}`);
  terminal.print(`Private key  ${hasPassphrase ? 'locked with a passphrase' : 'not locked'}`);
  terminal.print(`Public key   ${card}`);
  if (qr && !terminal.isJson)
    process.stdout.write(`${halfBlockLines(withQuietZone(drawText(card, 'L'))).join('\n')}\n`);
}

async function list({ station, terminal, result }: CommandContext): Promise<void> {
  const contacts = await station.keyring.contacts.list();
  result.contacts = contacts;
  if (contacts.length === 0) terminal.print('No contacts yet. Add one with “aldis key trust”.');
  for (const { name, fingerprint, canEncrypt } of contacts) {
    terminal.print(`${formatFingerprint(fingerprint)}  ${name}${canEncrypt ? '' : ' (fingerprint only)'}`);
  }
}

/** An export may overwrite only a public key, because any other file could be a backup in an unrecognised form. */
function requireNoOtherContent(path: string): void {
  const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  if (size > 0 && (size > MAX_CARD_BYTES || !looksLikeKeyCard(readFileSync(path, 'utf8'))))
    throw new AldisError(
      'usage',
      `${quote(path)} exists, and may be a backup. Choose another name, or delete it first.`,
    );
}

async function exportKey(run: CommandContext, options: KeyOptions): Promise<void> {
  const { own } = run.station.keyring;
  const { age } = options;
  const out = options.out === '-' ? undefined : options.out;
  const onPaper = options.paper || /\.pdf$/i.test(out ?? '');
  const isBackup = options.secret || options.paper || options.passphraseFile !== undefined;
  if (age && isBackup)
    throw new AldisError(
      'usage',
      '--age gives the age key alone, with no passphrase. Leave out the other options.',
    );
  if (onPaper && !(out && isBackup))
    throw new AldisError('usage', 'A backup on paper needs both --paper and --out FILE.pdf.');
  if (out) requireNoOtherContent(out);
  if (age || isBackup) await unlockOwnKey(run, options);
  const { fingerprint, card, ageRecipient } = await own.describe();
  run.result.fingerprint = fingerprint;
  const passphrase =
    isBackup &&
    (await obtainPassphrase(options.passphraseFile, 'Passphrase for the backup', { isNew: true }));
  if (passphrase && out) {
    await writeBackup(run.station, run.output(out), passphrase, onPaper);
    return run.terminal.print(`Wrote your identity, encrypted, to ${out}`);
  }
  const text = passphrase
    ? await own.backup(passphrase)
    : age
      ? `# public key: ${ageRecipient}\n${ageSecretKey(await own.secret())}\n`
      : `${card}\n`;
  if (out) {
    await writeOutput(run.output(out, age), text);
    return run.terminal.print(`Wrote your ${age ? 'age secret key, unencrypted,' : 'public key'} to ${out}`);
  }
  run.result.key = text;
  if (!run.terminal.isJson) process.stdout.write(text);
}

async function keyText({ station }: CommandContext, argument: string): Promise<string> {
  if (argument === '-') return decodeSavedText(await collect(process.stdin)) ?? '';
  const isLiteral = parseFingerprint(argument) || (looksLikeKeyCard(argument) && !existsSync(argument));
  return isLiteral ? argument : keyTextInFile(station.tasks, argument);
}

async function trust(
  { station, terminal, result }: CommandContext,
  text: string,
  chosenName: string | undefined,
): Promise<void> {
  const parsed = keyInText(text);
  const { fingerprint, claimedName } = parsed;
  if (chosenName === undefined) {
    const claim = claimedName && ` calls itself ${quote(claimedName)}, which anyone could. It`;
    throw new AldisError(
      'usage',
      `The key ${formatFingerprint(fingerprint)}${claim} needs a name of your choosing: add --name NAME.`,
    );
  }
  const contact = await station.trust(parsed, chosenName);
  Object.assign(result, contact);
  terminal.print(`${quote(contact.name)} is now your contact ${formatFingerprint(fingerprint)}.`);
}

async function importKey(run: CommandContext, file: string, options: KeyOptions): Promise<void> {
  const text = await keyText(run, file);
  if (!looksLikeBackup(text)) return trust(run, text, options.name);
  const { own } = run.station.keyring;
  const keptAt = await own.restore(
    text,
    await obtainPassphrase(options.passphraseFile, 'Passphrase of the backup'),
  );
  const { name, fingerprint } = await own.describe();
  Object.assign(run.result, { name, fingerprint });
  if (keptAt) run.terminal.note(`The identity that this replaces is kept in ${keptAt}`);
  run.terminal.print(
    `You are now ${quote(name)}, ${formatFingerprint(fingerprint)}. The key is not locked; “aldis key lock” locks it.`,
  );
}

async function forget({ station, terminal, result }: CommandContext, contact: string): Promise<void> {
  const { keyring } = station;
  const fingerprint = await keyring.fingerprintFor(contact);
  if (!fingerprint)
    throw new AldisError(
      'usage',
      `${quote(contact)} is neither a contact’s name nor a full fingerprint of 40 digits.`,
    );
  const name = await keyring.contacts.nameOf(fingerprint);
  if (name === null) throw new AldisError('usage', `${formatFingerprint(fingerprint)} is not a contact.`);
  await keyring.contacts.forget(fingerprint);
  Object.assign(result, { name, fingerprint });
  terminal.print(`Forgot ${quote(name)}.`);
}

const key = program
  .command('key')
  .description('your identity and your contacts')
  .addHelpText('after', '\nExample:\n  aldis key show');
const sub = (name: string, summary: string): Command => key.command(name).description(summary);
const withOwnKey = (name: string, summary: string): Command =>
  sub(name, summary).option(...KEY_PASSPHRASE_OPTION);

defineAction(
  sub('show', 'your name, fingerprint and public key').option('--qr', 'also draw the key as a QR code'),
  'aldis key show --qr',
  show,
);
defineAction(sub('list', 'your contacts'), 'aldis key list', list);
defineAction(
  withOwnKey('export', 'your public key, or a backup of your identity')
    .option('--out <file>', 'write it to a file')
    .option('--secret', 'the whole identity, under a passphrase')
    .option('--paper', 'the same, as a PDF page to print')
    .option('--passphrase-file <file>', 'that passphrase; implies --secret')
    .option('--age', 'your age secret key, unencrypted, for stock age'),
  'aldis key export --out me.key\naldis key export --secret --out backup.age',
  exportKey,
);
defineAction(
  sub('import <file>', 'restore your identity from a backup, or add a public key as a contact')
    .option('--passphrase-file <file>', 'the passphrase of the backup')
    .option('--name <name>', 'your name for the contact'),
  'aldis key import backup.age',
  importKey,
);
defineAction(
  sub(
    'trust <key> [name]',
    'add or rename a contact, from a key file, a photo, pasted text or a fingerprint',
  ).option('--name <name>', 'your name for them'),
  'aldis key trust vault.key --name Vault',
  async (run, argument: string, name: string | undefined, options: KeyOptions) => {
    const text =
      argument === '-'
        ? await keyText(run, argument)
        : (await resolveKeyArgument(run.station, argument)).text;
    await trust(run, text, options.name ?? name);
  },
);
defineAction(
  sub('forget <contact>', 'remove a contact, by name or fingerprint'),
  'aldis key forget Vault',
  forget,
);
defineAction(
  withOwnKey('name <name>', 'set the name in your public key'),
  'aldis key name "Signing laptop"',
  async (run, name: string, options: KeyOptions) => {
    await unlockOwnKey(run, options);
    await run.station.keyring.own.rename(name);
    await show(run, {});
  },
);
defineAction(
  withOwnKey('lock', 'protect your private key with a passphrase').option(
    '--passphrase-file <file>',
    'the new passphrase',
  ),
  'aldis key lock',
  async (run, options: KeyOptions) => {
    await unlockOwnKey(run, options);
    await run.station.keyring.own.setPassphrase(
      await obtainPassphrase(options.passphraseFile, 'New passphrase', { isNew: true }),
    );
    run.terminal.print('Your private key is locked. Without the passphrase it cannot be recovered.');
  },
);
defineAction(
  withOwnKey('unlock', 'remove the passphrase from your private key'),
  'aldis key unlock',
  async (run, options: KeyOptions) => {
    await unlockOwnKey(run, options);
    await run.station.keyring.own.setPassphrase(null);
    run.terminal.print('Your private key no longer has a passphrase.');
  },
);
