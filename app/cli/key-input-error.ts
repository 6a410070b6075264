import { AldisError } from '../../core/errors.ts';
import { formatFingerprint } from '../../core/identity/fingerprint.ts';
import type { FoundKeys } from '../../core/station/keys/found-keys.ts';
import { quote } from '../../core/text.ts';

/** The error for a key or backup that was given to `receive`, naming the right command. Null if none was given. */
export function keyInputError({ keys: [key], hasBackup }: FoundKeys): AldisError | null {
  if (hasBackup)
    return new AldisError(
      'malformed',
      'That is an age file, such as a key’s backup, and not a transfer. To restore a backup: aldis key import FILE',
    );
  if (!key) return null;
  const name = key.claimedName ? `, which calls itself ${quote(key.claimedName)}` : '';
  return new AldisError(
    'malformed',
    `That is a public key${name}, not a transfer. To pair, check with its owner that the fingerprint is ${formatFingerprint(key.fingerprint)}, then: aldis key trust ${key.text} --name NAME`,
  );
}
