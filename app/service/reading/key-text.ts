import { fromUtf8 } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { looksLikeBackup, looksLikeKeyCard } from '../../../core/identity/key-text.ts';
import { decodeSavedText, quote } from '../../../core/text.ts';
import type { InputReader } from './input.ts';
import type { InputPart } from './input-part.ts';

export const MAX_KEY_FILE_BYTES = 2 ** 20;

/** `bytes` is null for a file that is too large to be a key. */
export function keyTextOfBytes(path: string, bytes: Uint8Array | null): string {
  const text = bytes && decodeSavedText(bytes);
  if (text === null)
    throw new AldisError(
      'malformed',
      `${quote(path)} is neither UTF-8 or UTF-16 text nor a picture of a key.`,
    );
  return text;
}

/** The text of every key code in the pages, joined, so that the caller can detect several keys. */
export async function keyTextInCodes(path: string, pages: AsyncIterable<InputPart>): Promise<string> {
  const found = new Set<string>();
  let why: InputPart['advice'];
  for await (const { kind, reading, advice } of pages) {
    why ||= advice;
    for (const text of (reading?.codes ?? []).map((code) => fromUtf8(code.bytes) ?? ''))
      if (looksLikeKeyCard(text) || looksLikeBackup(text)) found.add(text);
    if (kind === 'video' && found.size > 0) break;
  }
  if (found.size === 0)
    throw new AldisError(
      'malformed',
      `No key’s QR code could be read in ${quote(path)}.${why ? ` ${why}` : ''}`,
    );
  return [...found].join('\n');
}

/** Recognises a key or backup among the inputs. It cannot be received, but the user is shown what to do with it. */
export const KEY_FILES: InputReader = {
  byContent(start) {
    const text = decodeSavedText(start) ?? '';
    return looksLikeKeyCard(text) || looksLikeBackup(text) ? 'key' : undefined;
  },
  async *read({ path, kind, content }) {
    const keyText = decodeSavedText(await content.start()) ?? '';
    yield { found: Promise.resolve({ path, kind, index: 0, reading: null, packets: [], keyText }) };
  },
};
