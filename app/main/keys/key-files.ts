// Finds a key in whatever the user hands over: text, a file of text, or a picture of a code.
import { readFileSync, statSync } from 'node:fs';
import { fromUtf8 } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { looksLikeBackup, looksLikeKeyCard } from '../../../core/identity/key-text.ts';
import { decodeSavedText, quote } from '../../../core/text.ts';
import { kindOf } from '../inputs/file-kind.ts';
import { type ReadOptions, readInputs } from '../inputs/read-inputs.ts';

const MAX_KEY_FILE_BYTES = 2 ** 20;

/** From a picture, every key's code in it, so that the caller can tell when there are several. */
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
  const found = new Set<string>();
  for await (const { kind, reading } of readInputs([path], {
    ...options,
    onNote: () => undefined,
    onFailure,
  })) {
    for (const text of (reading?.codes ?? []).map((code) => fromUtf8(code.bytes) ?? ''))
      if (looksLikeKeyCard(text) || looksLikeBackup(text)) found.add(text);
    if (kind === 'video' && found.size > 0) break;
  }
  if (found.size === 0)
    throw new AldisError('malformed', `No key’s QR code could be read in ${quote(path)}.`);
  return [...found].join('\n');
}
