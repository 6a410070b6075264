// Finds a key in whatever the user hands over: text, a file of text, or a picture of a code.
import { readFileSync, statSync } from 'node:fs';
import { fromUtf8 } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { fingerprintOf, parseFingerprint } from '../../../core/identity/fingerprint.ts';
import type { PublicKeys } from '../../../core/identity/identity.ts';
import { decodeKeyCard, looksLikeBackup, looksLikeKeyCard } from '../../../core/identity/key-text.ts';
import { decodeSavedText, quote } from '../../../core/text.ts';
import { kindOf } from '../inputs/file-kind.ts';
import { type ReadOptions, readInputs } from '../inputs/read-inputs.ts';

const MAX_KEY_FILE_BYTES = 2 ** 20;

export interface OfferedKey {
  fingerprint: string;
  /** Null when only a fingerprint was given. */
  keys: PublicKeys | null;
  claimedName: string;
}

export function keyInText(text: string): OfferedKey {
  const fingerprint = parseFingerprint(text);
  if (fingerprint) return { fingerprint, keys: null, claimedName: '' };
  if (looksLikeBackup(text))
    throw new AldisError('usage', 'This is the backup of a private identity, not a public key.');
  const card = decodeKeyCard(text);
  return { ...card, fingerprint: fingerprintOf(card.keys) };
}

export async function keyTextInFile(
  path: string,
  options: Pick<ReadOptions, 'player' | 'signal'> = {},
): Promise<string> {
  if (!kindOf(path)) {
    const text = statSync(path).size <= MAX_KEY_FILE_BYTES ? decodeSavedText(readFileSync(path)) : null;
    if (text === null)
      throw new AldisError(
        'malformed',
        `${quote(path)} is neither UTF-8 or UTF-16 text nor a picture of a key.`,
      );
    return text;
  }
  const onFailure = (error: Error): never => {
    throw error;
  };
  for await (const { reading } of readInputs([path], { ...options, onNote: () => undefined, onFailure })) {
    const texts = (reading?.codes ?? []).map((code) => fromUtf8(code.bytes) ?? '');
    const key = texts.find((text) => looksLikeKeyCard(text) || looksLikeBackup(text));
    if (key) return key;
  }
  throw new AldisError('malformed', `No key’s QR code could be read in ${quote(path)}.`);
}
