import { AldisError } from '../../errors.ts';
import { fingerprintOf, formatFingerprint, parseFingerprint } from '../../identity/fingerprint.ts';
import type { PublicKeys } from '../../identity/identity.ts';
import { decodeKeyCard, keyCardsIn, looksLikeBackup } from '../../identity/key-text.ts';

export interface ParsedKey {
  fingerprint: string;
  /** Null when only a fingerprint was given. */
  keys: PublicKeys | null;
  claimedName: string;
  /** The key or the fingerprint alone, without whatever stood around it. */
  text: string;
}

export function keyInText(text: string): ParsedKey {
  const fingerprint = parseFingerprint(text);
  if (fingerprint) return { fingerprint, keys: null, claimedName: '', text: fingerprint };
  if (looksLikeBackup(text))
    throw new AldisError('usage', 'This is the backup of a private identity, not a public key.');
  const cards = keyCardsIn(text);
  // If no card is found, the whole text is decoded, so that the error says what is wrong with it.
  const parsed = (cards.length > 0 ? cards : [text]).map((card) => {
    const decoded = decodeKeyCard(card);
    return { ...decoded, fingerprint: fingerprintOf(decoded.keys), text: card };
  });
  const distinct = [...new Set(parsed.map((key) => formatFingerprint(key.fingerprint)))];
  if (distinct.length > 1)
    throw new AldisError(
      'usage',
      `There are ${distinct.length} keys here: ${distinct.slice(0, 5).join(' and ')}. Give each by itself.`,
    );
  return parsed[0];
}
