// scrypt takes a second and 256 MiB, so it runs in a worker.
import type { Identity } from '../../identity/identity.ts';
import { decodeBackup, encodeBackup } from '../../identity/key-text.ts';

export function lockIdentity(input: {
  identity: Identity;
  name: string;
  passphrase: string;
}): Promise<string> {
  return encodeBackup(input.identity, input.name, input.passphrase);
}

export function unlockIdentity(input: {
  backup: string;
  passphrase: string;
}): Promise<{ identity: Identity; name: string }> {
  return decodeBackup(input.backup, input.passphrase);
}
