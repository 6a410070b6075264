// Encrypts and decrypts a parcel's data with age: docs/format.md, section 9.
import type { Stanza } from 'age-encryption';
import { concat, equalBytes } from '../bytes.ts';
import { AldisError, messageOf } from '../errors.ts';
import {
  ageRecipient,
  ageSecretKey,
  encodePublicKeys,
  type Identity,
  type PublicKeys,
} from '../identity/identity.ts';
import { isRejectedInput, parsing } from '../input-errors.ts';
import { ChunkReader, type Chunks, isSourceError, toReadable } from '../streams.ts';
import { splitFrames } from './zstd.ts';

const ENCRYPTED_BLOCK_BYTES = 2 ** 20;
/** The header of a 64-byte zstd skippable frame, which the standard zstd tool ignores. */
const SIGNER_FRAME_HEADER = Uint8Array.of(0x5a, 0x2a, 0x4d, 0x18, 64, 0, 0, 0);
/** age's default. Each step above doubles scrypt's 256 MiB, which would break the memory limit. */
const MAX_WORK_FACTOR = 18;

/** age encrypts either to a passphrase or to keys, never both. */
export type Encryption = { passphrase: string } | { recipients: PublicKeys[] };

export function passphraseIn(encryption: Encryption | undefined): string | undefined {
  return encryption && 'passphrase' in encryption ? encryption.passphrase : undefined;
}

export function recipientsIn(encryption: Encryption | undefined): PublicKeys[] {
  return encryption && 'recipients' in encryption ? encryption.recipients : [];
}

export interface Secrets {
  passphrase?: string;
  /** Every identity that the parcel might be meant for. */
  identities?: Identity[];
}

/** Applies Unicode NFC, so that a passphrase gives the same bytes on every system. */
export function normalizePassphrase(passphrase: string): string {
  return passphrase.normalize('NFC');
}

function signerFrame(signer: PublicKeys): Uint8Array {
  return concat([SIGNER_FRAME_HEADER, encodePublicKeys(signer)]);
}

export async function encrypt(plain: Chunks, encryption: Encryption): Promise<Chunks> {
  // Imported on demand, since age would be a quarter of all the code that is loaded at start-up.
  const { Encrypter } = await import('age-encryption');
  const encrypter = new Encrypter();
  if ('passphrase' in encryption) {
    encrypter.setPassphrase(normalizePassphrase(encryption.passphrase));
    return encrypter.encrypt(toReadable(plain));
  }
  for (const keys of encryption.recipients) encrypter.addRecipient(ageRecipient(keys));
  // A correctly signed public key can still hold an X25519 point of low order, which age refuses.
  return parsing('A recipient’s key cannot be used for encryption', () =>
    encrypter.encrypt(toReadable(plain)),
  );
}

export async function* decrypt(
  ciphertext: Chunks,
  { passphrase, identities = [] }: Secrets,
): AsyncGenerator<Uint8Array> {
  let wantsPassphrase = false;
  const { Decrypter } = await import('age-encryption');
  const decrypter = new Decrypter();
  // age tries identities in order, so this dummy one can check the header before scrypt runs.
  decrypter.addIdentity({
    unwrapFileKey(stanzas: Stanza[]): null {
      const scrypt = stanzas.find((stanza) => stanza.args[0] === 'scrypt');
      wantsPassphrase = scrypt !== undefined;
      if (scrypt && Number(scrypt.args[2]) > MAX_WORK_FACTOR) {
        throw new AldisError('limit', `Its scrypt work factor is over the limit of ${MAX_WORK_FACTOR}.`);
      }
      if (scrypt && passphrase === undefined)
        throw new AldisError('needs-passphrase', 'It needs a passphrase.');
      return null;
    },
  });
  if (passphrase !== undefined) decrypter.addPassphrase(normalizePassphrase(passphrase));
  for (const identity of identities) decrypter.addIdentity(ageSecretKey(identity));
  try {
    yield* await decrypter.decrypt(toReadable(ciphertext));
  } catch (error) {
    if (isSourceError(error) || !isRejectedInput(error)) throw error;
    if (!/no identity matched/.test(messageOf(error))) {
      throw new AldisError('malformed', `It does not decrypt: ${messageOf(error)}.`);
    }
    throw wantsPassphrase
      ? new AldisError('wrong-passphrase', 'The passphrase is wrong.')
      : new AldisError('not-a-recipient', 'It is encrypted to someone else’s key.');
  }
}

/** Turns zstd frames into an encrypted parcel's blocks. */
export async function* encryptFrames(
  frames: Chunks,
  signer: PublicKeys,
  encryption: Encryption,
): AsyncGenerator<Uint8Array> {
  async function* plain(): AsyncGenerator<Uint8Array> {
    yield signerFrame(signer);
    yield* frames;
  }
  yield* new ChunkReader(await encrypt(plain(), encryption)).pieces(ENCRYPTED_BLOCK_BYTES);
}

/** Reverses `encryptFrames`. Anyone can re-sign a ciphertext, so the plaintext must name the same signer. */
export async function* decryptFrames(
  blocks: Chunks,
  signer: PublicKeys,
  secrets: Secrets,
): AsyncGenerator<Uint8Array> {
  const reader = new ChunkReader(decrypt(blocks, secrets));
  const expected = signerFrame(signer);
  if (!equalBytes(await reader.read(expected.length), expected)) {
    throw new AldisError(
      'bad-signature',
      'The transfer was signed by someone other than the one who encrypted it.',
    );
  }
  yield* splitFrames(reader);
}
