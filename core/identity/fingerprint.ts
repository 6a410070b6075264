import { toHex, utf8 } from '../bytes.ts';
import { sha256 } from '../sha256.ts';
import type { PublicKeys } from './identity.ts';

export const FINGERPRINT_LABEL = 'aldis-identity-v1';
export const FINGERPRINT_DIGITS = 40;

/** A hash of both public keys, as 40 lower-case hex digits. */
export function fingerprintOf(keys: PublicKeys): string {
  return toHex(sha256(utf8(FINGERPRINT_LABEL), keys.signing, keys.encryption)).slice(0, FINGERPRINT_DIGITS);
}

/** The fingerprint in groups of four digits, for reading aloud. */
export function formatFingerprint(fingerprint: string): string {
  return fingerprint.toUpperCase().replace(/.{4}(?!$)/g, '$& ');
}

/** Accepts any case and any grouping. Returns null unless the text has exactly 40 hex digits. */
export function parseFingerprint(text: string): string | null {
  const digits = text.replace(/[\s:-]/g, '').toLowerCase();
  return digits.length === FINGERPRINT_DIGITS && /^[0-9a-f]+$/.test(digits) ? digits : null;
}
