// Shamir shares of a printout's passphrase, one for each keeper: docs/format.md, section 16.
import { randomBytes } from '@noble/hashes/utils.js';
import { combine, split } from 'shamir-secret-sharing';
import { concat, FieldReader, fromHex, startsWith, toHex, utf8 } from '../bytes.ts';
import { fingerprintOf } from '../identity/fingerprint.ts';
import {
  encodePublicKeys,
  type Identity,
  type PublicKeys,
  readPublicKeys,
  SIGNATURE_BYTES,
  sign,
  verify,
} from '../identity/identity.ts';
import { parsing } from '../input-errors.ts';
import type { Manifest } from '../parcel/manifest.ts';
import { HASH_BYTES } from '../sha256.ts';
import { parsePaperCode } from './label.ts';

const START = concat([utf8('ALDS'), Uint8Array.of(1)]);
const LABEL = 'aldis-share-v1';
const ALIAS = /^aldis-shares (\d+)\/(\d+)$/;
const BODY_BYTES = 137;

export const SECRET_BYTES = 32;
export const MAX_SHARES = 16;
/** Byte offsets in a share, for the restore recipe. A point is 32 y values and then one x. */
export const SHARE_OFFSETS = { number: 7, point: 8 } as const;

export interface ShareSplit {
  needed: number;
  total: number;
}

export interface Share extends ShareSplit {
  /** From 1. */
  number: number;
  point: Uint8Array;
  signer: PublicKeys;
  /** The Merkle root, in hex, of the parcel that the share decrypts. */
  root: string;
  /** Whether `signer` signed the share. `isShareOf` checks that this is also the parcel's signer. */
  isSigned: boolean;
}

export function isValidSplit({ needed, total }: ShareSplit): boolean {
  return needed >= 2 && needed <= total && total <= MAX_SHARES;
}

/** A random passphrase, and an alias that marks the parcel so that a receiver asks for shares instead of it. */
export function packOptionsForShares({ needed, total }: ShareSplit): {
  alias: string;
  encryption: { passphrase: string };
} {
  return {
    alias: `aldis-shares ${needed}/${total}`,
    encryption: { passphrase: toHex(randomBytes(SECRET_BYTES)) },
  };
}

export function shareSplitOf({ alias, encrypted }: Manifest): ShareSplit | null {
  const [, needed, total] = ALIAS.exec(alias)?.map(Number) ?? [];
  return encrypted && isValidSplit({ needed, total }) ? { needed, total } : null;
}

/** The parcel must have been packed with `packOptionsForShares`, which also gave the passphrase. */
export async function createShares(
  identity: Identity,
  manifest: Manifest,
  passphrase: string,
): Promise<Uint8Array[]> {
  const { needed, total } = shareSplitOf(manifest) as ShareSplit;
  return (await split(fromHex(passphrase), total, needed)).map((point, i) => {
    const keys = encodePublicKeys(identity.publicKeys);
    const body = concat([START, Uint8Array.of(needed, total, i + 1), point, keys, fromHex(manifest.root)]);
    return concat([body, sign(identity, LABEL, body)]);
  });
}

/** The bytes of the share that a printed code holds, if it holds one. */
export function shareInCode(code: Uint8Array): Uint8Array | null {
  const inside = parsePaperCode(code)?.packet;
  const length = BODY_BYTES + SIGNATURE_BYTES;
  return inside && inside.length >= length && startsWith(inside, START) ? inside.slice(0, length) : null;
}

export function decodeShare(bytes: Uint8Array): Share {
  const reader = new FieldReader(bytes.subarray(START.length), 'share');
  const [needed, total, number] = reader.bytes(3, 'numbers');
  // A copy, because the Shamir library rejects a Buffer.
  const point = Uint8Array.from(reader.bytes(SECRET_BYTES + 1, 'point'));
  const signer = readPublicKeys(reader);
  const root = toHex(reader.bytes(HASH_BYTES, 'Merkle root'));
  const isSigned = verify(
    signer,
    LABEL,
    bytes.subarray(0, BODY_BYTES),
    reader.bytes(SIGNATURE_BYTES, 'signature'),
  );
  return { needed, total, number, point, signer, root, isSigned };
}

export function isShareOf(share: Share, { root, signer }: Manifest): boolean {
  return share.isSigned && share.root === root && fingerprintOf(share.signer) === fingerprintOf(signer);
}

export async function combineShares(shares: Share[]): Promise<string> {
  const points = shares.map(({ point }) => point);
  return toHex(await parsing('The shares cannot be combined', () => combine(points)));
}
