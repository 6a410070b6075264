// Identities and signatures: docs/format.md, section 2.
import { ed25519, x25519 } from '@noble/curves/ed25519.js';
import { randomBytes } from '@noble/hashes/utils.js';
import { bech32 } from '@scure/base';
import { concat, type FieldReader, utf8 } from '../bytes.ts';
import { sha256 } from '../sha256.ts';

// A process signs only once or twice, so a larger precomputed table would cost more at start-up than it saves.
ed25519.Point.BASE.precompute(3);

export const KEY_BYTES = 32;
export const SIGNATURE_BYTES = 64;

export interface PublicKeys {
  /** Ed25519 */
  signing: Uint8Array;
  /** X25519, for age */
  encryption: Uint8Array;
}

export interface Identity {
  /** The one secret, from which both private keys derive. */
  seed: Uint8Array;
  publicKeys: PublicKeys;
}

export function signingSecret(seed: Uint8Array): Uint8Array {
  return sha256(utf8('aldis-signing-key-v1'), seed);
}

function encryptionSecret(seed: Uint8Array): Uint8Array {
  return sha256(utf8('aldis-age-key-v1'), seed);
}

/** Derives an identity from a 32-byte seed. Without a seed, makes a random identity. */
export function createIdentity(seed: Uint8Array = randomBytes(KEY_BYTES)): Identity {
  if (seed.length !== KEY_BYTES) throw new RangeError(`a seed has ${KEY_BYTES} bytes, not ${seed.length}`);
  const signing = publicKeyOf(signingSecret(seed));
  return { seed, publicKeys: { signing, encryption: x25519.getPublicKey(encryptionSecret(seed)) } };
}

export function encodePublicKeys(keys: PublicKeys): Uint8Array {
  return concat([keys.signing, keys.encryption]);
}

export function readPublicKeys(reader: FieldReader): PublicKeys {
  return { signing: reader.bytes(KEY_BYTES, 'signing key'), encryption: reader.bytes(KEY_BYTES, 'age key') };
}

/** Prefixes the message with a domain-separation label, so that a signature is valid for one purpose only. */
export function sign(identity: Identity, label: string, message: Uint8Array): Uint8Array {
  return signUnlabelled(signingSecret(identity.seed), concat([utf8(label), message]));
}

export function verify(keys: PublicKeys, label: string, message: Uint8Array, signature: Uint8Array): boolean {
  return verifyUnlabelled(keys.signing, concat([utf8(label), message]), signature);
}

export function publicKeyOf(secret: Uint8Array): Uint8Array {
  return ed25519.getPublicKey(secret);
}

export function signUnlabelled(secret: Uint8Array, message: Uint8Array): Uint8Array {
  return ed25519.sign(message, secret);
}

/** Uses the strict rules of RFC 8032, which refuse the small-order keys under which any signature would verify. */
export function verifyUnlabelled(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  try {
    return ed25519.verify(signature, message, publicKey, { zip215: false });
  } catch {
    return false;
  }
}

/** The public key as `age1…`, for the standard age tool. */
export function ageRecipient(keys: PublicKeys): string {
  return bech32.encodeFromBytes('age', keys.encryption);
}

/** The secret key as `AGE-SECRET-KEY-1…`, for the standard age tool. The signing key cannot be derived from it. */
export function ageSecretKey(identity: Identity): string {
  return bech32.encodeFromBytes('age-secret-key-', encryptionSecret(identity.seed)).toUpperCase();
}
