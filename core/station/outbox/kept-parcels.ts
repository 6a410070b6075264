// Finds the encrypted parcel that was made of the same content before.

import { toHex, utf8 } from '../../bytes.ts';
import { hasCode, throwIfCancelled } from '../../errors.ts';
import { rethrowIfBug } from '../../failures.ts';
import { fingerprintOf } from '../../identity/fingerprint.ts';
import type { Identity } from '../../identity/identity.ts';
import { decrypt, type Encryption } from '../../parcel/encryption.ts';
import type { EntryWithContent } from '../../parcel/entry.ts';
import { writeTar } from '../../parcel/tar.ts';
import { createSha256, type Hasher, sha256 } from '../../sha256.ts';
import type { Storage } from '../storage.ts';
import type { TaskContext } from '../tasks.ts';
import { KEPT_PREFIX, manifestOf, OUTBOX, openSpool } from './spool.ts';

const HMAC_BLOCK_BYTES = 64;

/** HMAC (RFC 2104), for a key of up to 64 bytes. A library's HMAC would not use the host's faster native SHA-256. */
function createHmac(key: Uint8Array): Hasher {
  const padded = (pad: number): Uint8Array =>
    Uint8Array.from({ length: HMAC_BLOCK_BYTES }, (_, i) => (key[i] ?? 0) ^ pad);
  const inner = createSha256();
  inner.update(padded(0x36));
  return { update: (bytes) => inner.update(bytes), digest: () => sha256(padded(0x5c), inner.digest()) };
}

/**
 * A folder name that is the same for the same content, alias and recipients. The name is keyed by the private key, so
 * it reveals nothing of the content. The passphrase is left out, so the name cannot be used to test guesses cheaply.
 */
export async function nameForKept(
  entries: AsyncIterable<EntryWithContent>,
  { identity, alias = '', encryption }: { identity: Identity; alias?: string; encryption?: Encryption },
  total: number,
  { signal, progress }: TaskContext,
): Promise<string> {
  const recipients =
    encryption && 'recipients' in encryption ? encryption.recipients.map(fingerprintOf).sort() : [];
  const digest = createHmac(identity.seed);
  digest.update(utf8(JSON.stringify(['aldis-outbox-v1', alias, recipients])));
  let done = 0;
  for await (const chunk of writeTar(entries)) {
    throwIfCancelled(signal);
    digest.update(chunk);
    done += chunk.length;
    progress({ label: 'Reading', done: Math.min(done, total), total });
  }
  return KEPT_PREFIX + toHex(digest.digest()).slice(0, 32);
}

/** The folder of a kept parcel with this name and passphrase, if there is one. Damaged ones are deleted. */
export async function findKept(
  storage: Storage,
  name: string,
  encryption: Encryption,
): Promise<string | null> {
  for (const candidate of (await storage.list(OUTBOX)).filter((other) => other.startsWith(name))) {
    const folder = `${OUTBOX}/${candidate}`;
    try {
      const blocks = await openSpool(storage, { folder, key: null });
      for (const block of blocks) block.read();
      if ('passphrase' in encryption) {
        // Decrypting the first chunk fails unless the parcel was encrypted with this passphrase.
        const plain = decrypt([manifestOf(blocks).inline ?? blocks[0].read()], encryption);
        await plain.next();
        await plain.return(undefined);
      }
      return folder;
    } catch (error) {
      rethrowIfBug(error);
      if (!hasCode(error, 'wrong-passphrase')) await storage.remove(folder);
    }
  }
  return null;
}
