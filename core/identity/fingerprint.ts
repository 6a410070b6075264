import { toHex, utf8 } from '../bytes.ts';
import { sha256 } from '../sha256.ts';
import type { PublicKeys } from './identity.ts';

export const FINGERPRINT_LABEL = 'aldis-identity-v1';
export const FINGERPRINT_DIGITS = 40;

/** 40 lower-case hex digits that stand for both keys. */
export function fingerprintOf(keys: PublicKeys): string {
  return toHex(sha256(utf8(FINGERPRINT_LABEL), keys.signing, keys.encryption)).slice(0, FINGERPRINT_DIGITS);
}

/** In groups of four, to be read aloud. */
export function formatFingerprint(fingerprint: string): string {
  return fingerprint.toUpperCase().replace(/.{4}(?!$)/g, '$& ');
}

/** Accepts any case and any grouping; null unless every digit is there. */
export function parseFingerprint(text: string): string | null {
  const digits = text.replace(/[\s:-]/g, '').toLowerCase();
  return digits.length === FINGERPRINT_DIGITS && /^[0-9a-f]+$/.test(digits) ? digits : null;
}
