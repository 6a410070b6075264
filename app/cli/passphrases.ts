import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { AldisError } from '../../core/errors.ts';
import { decodeSavedText, quote } from '../../core/text.ts';
import { tryTo } from '../main/system/disk/files.ts';
import type { CommandContext } from './run.ts';

/** The file's text, without its byte-order mark or its final line end. */
export function readPassphraseFile(path: string): string {
  const bytes = tryTo(`read the passphrase file ${quote(path)}`, () => readFileSync(path));
  const text = decodeSavedText(bytes);
  if (text === null)
    throw new AldisError(
      'usage',
      `The passphrase file ${quote(path)} is not UTF-8 or UTF-16 text. Save it as UTF-8.`,
    );
  const passphrase = text.replace(/[\r\n]+$/, '');
  if (passphrase === '') throw new AldisError('usage', `The passphrase file ${quote(path)} is empty.`);
  if (/[\r\n]/.test(passphrase))
    throw new AldisError('usage', `The passphrase file ${quote(path)} has more than one line.`);
  return passphrase;
}

export function canPrompt(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY;
}

/** Prompts on the terminal without echoing what is typed. */
export async function promptSecret(question: string): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: nowhere, terminal: true });
  const abort = new AbortController();
  lines.on('SIGINT', () => abort.abort());
  process.stderr.write(`\r\x1b[K${question}: `);
  try {
    return await lines.question('', { signal: abort.signal });
  } finally {
    lines.close();
    process.stderr.write('\n');
  }
}

/** Reads the passphrase from the file if there is one, and otherwise prompts. A new passphrase is asked for twice. */
export async function obtainPassphrase(
  file: string | undefined,
  question: string,
  { isNew = false } = {},
): Promise<string> {
  if (file) return readPassphraseFile(file);
  if (!canPrompt()) throw new AldisError('usage', 'This needs a passphrase. Give it with --passphrase-file.');
  const passphrase = await promptSecret(question);
  if (passphrase === '') throw new AldisError('usage', 'The passphrase is empty.');
  if (isNew && passphrase !== (await promptSecret('Once more')))
    throw new AldisError('usage', 'The two passphrases differ.');
  return passphrase;
}

export const KEY_PASSPHRASE_OPTION = [
  '--key-passphrase-file <file>',
  'the passphrase of your own key, if it is locked',
] as const;

export interface KeyPassphraseOption {
  keyPassphraseFile?: string;
}

export async function unlockOwnKey(
  { station }: CommandContext,
  { keyPassphraseFile }: KeyPassphraseOption,
  { withRetired = false } = {},
): Promise<void> {
  const { own } = station.keyring;
  if (!(withRetired ? await own.hasLockedKeys() : (await own.describe()).isLocked)) return;
  if (!keyPassphraseFile && !canPrompt()) {
    throw new AldisError(
      'locked',
      'Your private key is locked. Give its passphrase with --key-passphrase-file.',
    );
  }
  await own.unlock(await obtainPassphrase(keyPassphraseFile, 'Passphrase of your key'));
}
