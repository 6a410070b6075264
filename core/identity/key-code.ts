// Separate from key-text.ts, so that camera threads can detect a key's QR code without loading the cryptography.
import { startsWith, utf8 } from '../bytes.ts';

export const CARD_PREFIX = 'ALDIS-KEY-1:';
const PREFIX_BYTES = utf8(CARD_PREFIX);

export function isKeyCode(code: Uint8Array): boolean {
  return startsWith(code, PREFIX_BYTES);
}
