import { utf8 } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import { parseFingerprint } from '../../identity/fingerprint.ts';
import { escapeInvisible } from '../../text.ts';

const MAX_NAME_BYTES = 120;

/** A name for an identity or a contact, trimmed. */
export function checkedName(text: string): string {
  const name = text.trim().normalize('NFC');
  if (name === '' || utf8(name).length > MAX_NAME_BYTES) {
    throw new AldisError('usage', `A name has 1 to ${MAX_NAME_BYTES} bytes.`);
  }
  if (escapeInvisible(name) !== name)
    throw new AldisError('usage', 'A name cannot hold control or direction characters.');
  // Otherwise `--from` could take one key's name for another key's fingerprint.
  if (parseFingerprint(name)) throw new AldisError('usage', 'A name cannot look like a fingerprint.');
  return name;
}

export const DEFAULT_NAME = 'Unnamed';

/** What to offer as a contact's name, for a key that claims this one. */
export function suggestedKeyName(claimedName = ''): string {
  return claimedName === DEFAULT_NAME ? '' : escapeInvisible(claimedName);
}
