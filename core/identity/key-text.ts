// Keys as text that survives being pasted, saved and shown as a QR code: docs/format.md, section 2.
import { base32nopad } from '@scure/base';
import { concat, FieldReader, fromUtf8, lengthPrefixed, utf8 } from '../bytes.ts';
import { AldisError, hasCode } from '../errors.ts';
import { decrypt, encrypt } from '../parcel/encryption.ts';
import { collect } from '../streams.ts';
import {
  ageSecretKey,
  createIdentity,
  encodePublicKeys,
  type Identity,
  KEY_BYTES,
  type PublicKeys,
  readPublicKeys,
  SIGNATURE_BYTES,
  sign,
  verify,
} from './identity.ts';
import { CARD_PREFIX } from './key-code.ts';
import { withoutLineChecks } from './line-checks.ts';

const CARD_LABEL = 'aldis-key-card-v1';
const SECRET_PREFIX = 'ALDIS-SECRET-1:';
const ARMOR = /-----BEGIN AGE ENCRYPTED FILE-----([^-]*)-----END AGE ENCRYPTED FILE-----/;
/** Spaces, line ends, and the invisible characters that mail and chat programs slip in. */
const FILLER = /[\s\u00ad\u200b-\u200f\u2060]/g;

/** Text that marks a private key. The second entry is the start of an armoured, passphrase-encrypted age file. */
const SECRET_MARKS = ['AGE-SECRET-KEY-1', '-----YWdlLWVuY3J5cHRpb24ub3JnL3YxCi0+IHNjcnlwdC', SECRET_PREFIX];

/** A person's self-signed public keys. The name is unverified: the holder of the keys chose it. */
export interface KeyCard {
  keys: PublicKeys;
  claimedName: string;
}

export function encodeKeyCard(identity: Identity, name: string): string {
  const body = concat([encodePublicKeys(identity.publicKeys), lengthPrefixed(name, 1)]);
  // The full stop marks the end, so that the card can be picked out of a longer message.
  return `${CARD_PREFIX}${base32nopad.encode(concat([body, sign(identity, CARD_LABEL, body)]))}.`;
}

export function looksLikeKeyCard(text: string): boolean {
  return text.replace(FILLER, '').toUpperCase().includes('ALDIS-KEY-');
}

/** Extracts every encoded key card from a text. */
export function keyCardsIn(text: string): string[] {
  const [, ...rests] = text.replace(FILLER, '').toUpperCase().split(CARD_PREFIX);
  return rests.map((rest) => `${CARD_PREFIX}${/^[A-Z2-7]*/.exec(rest)?.[0]}.`);
}

/** Whether the text holds a backup, an age secret key or an identity file. Any may be a key's only copy. */
export function holdsSecretKey(text: string): boolean {
  const compact = text.replace(FILLER, '');
  return (
    SECRET_MARKS.some((mark) => compact.includes(mark)) ||
    (looksLikeKeyCard(text) && compact.includes('"secret":'))
  );
}

function readerAfterPrefix(prefix: string, text: string, structure: string): FieldReader {
  const compact = text.replace(FILLER, '').toUpperCase();
  const digits =
    compact.includes(prefix) && /^[A-Z2-7]*/.exec(compact.slice(compact.indexOf(prefix) + prefix.length));
  if (!digits)
    throw new AldisError('malformed', `This is not an Aldis ${structure}, which starts with ${prefix}`);
  try {
    return new FieldReader(base32nopad.decode(digits[0]), structure);
  } catch {
    throw new AldisError('malformed', `The ${structure} is cut short or mistyped. Copy all of it again.`);
  }
}

export function decodeKeyCard(text: string): KeyCard {
  const reader = readerAfterPrefix(CARD_PREFIX, text, 'public key');
  const keys = readPublicKeys(reader);
  const claimedName = reader.text(1, 'name');
  const signature = reader.bytes(SIGNATURE_BYTES, 'signature');
  reader.end();
  if (
    !verify(keys, CARD_LABEL, concat([encodePublicKeys(keys), lengthPrefixed(claimedName, 1)]), signature)
  ) {
    throw new AldisError(
      'bad-signature',
      'The public key was altered or mistyped: its signature does not match.',
    );
  }
  return { keys, claimedName };
}

/** Encrypts an identity with a passphrase, as an armoured age file. */
export async function encodeBackup(identity: Identity, name: string, passphrase: string): Promise<string> {
  const fields = base32nopad.encode(concat([identity.seed, lengthPrefixed(name, 1)]));
  // The age key can be derived from the seed. It is included for people who have age but not Aldis.
  const secret = `${SECRET_PREFIX}${fields}.\n${ageSecretKey(identity)}\n`;
  const { armor } = await import('age-encryption');
  return armor.encode(await collect(await encrypt([utf8(secret)], { passphrase })));
}

export function looksLikeBackup(text: string): boolean {
  return text.includes('BEGIN AGE ENCRYPTED FILE');
}

/** Removes the armour and any line checks from a backup, and returns the binary age file. */
export function ageFileInBackup(text: string): Uint8Array {
  const backups = new Set(
    [...text.matchAll(new RegExp(ARMOR, 'g'))].map(([, body]) => withoutLineChecks(body).replace(FILLER, '')),
  );
  if (backups.size > 1)
    throw new AldisError('usage', `There are ${backups.size} backups here. Give one by itself.`);
  try {
    return Uint8Array.from(atob([...backups][0] ?? '?'), (byte) => byte.charCodeAt(0));
  } catch {
    throw new AldisError(
      'malformed',
      'This is not a whole identity backup. One runs from a BEGIN AGE ENCRYPTED FILE line to an END line, with nothing missing between.',
    );
  }
}

export async function decodeBackup(
  text: string,
  passphrase: string,
): Promise<{ identity: Identity; name: string }> {
  const secret = await collect(decrypt([ageFileInBackup(text)], { passphrase })).catch((error) => {
    if (!hasCode(error, 'malformed')) throw error;
    throw new AldisError(
      'malformed',
      'The backup is cut short or mistyped. See that its last lines before END are all there.',
    );
  });
  const reader = readerAfterPrefix(SECRET_PREFIX, fromUtf8(secret) ?? '', 'identity');
  return { identity: createIdentity(reader.bytes(KEY_BYTES, 'seed')), name: reader.text(1, 'name') };
}
