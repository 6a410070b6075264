// What a sender signs so that its blocks are taken before it has a manifest: docs/network.md.
import { concat, equalBytes, FieldReader, fromHex, utf8 } from '../bytes.ts';
import {
  encodePublicKeys,
  type Identity,
  type PublicKeys,
  readPublicKeys,
  SIGNATURE_BYTES,
  sign,
  verify,
} from '../identity/identity.ts';

const LABEL = 'aldis-lead-in-v1';
const MAGIC = utf8('ALDL');
const NOTICE_BYTES = MAGIC.length + 64 + SIGNATURE_BYTES;

/** Under the inbox's limit for what no manifest has claimed, with room for repair. */
export const MAX_LEAD_IN_BYTES = 192 * 2 ** 20;

/** What the datagram and the listener already know, and so is signed without being sent. */
export interface LeadInSubject {
  tag: string;
  /** As `shareName` gives it. */
  name: string;
}

const signedBytes = ({ tag, name }: LeadInSubject, keys: PublicKeys): Uint8Array =>
  concat([encodePublicKeys(keys), fromHex(tag), utf8(name)]);

export function signNotice(subject: LeadInSubject, identity: Identity): Uint8Array {
  const { publicKeys } = identity;
  return concat([
    MAGIC,
    encodePublicKeys(publicKeys),
    sign(identity, LABEL, signedBytes(subject, publicKeys)),
  ]);
}

export function isNotice(bytes: Uint8Array): boolean {
  return bytes.length === NOTICE_BYTES && equalBytes(bytes.subarray(0, MAGIC.length), MAGIC);
}

/** Null unless it is a genuine notice of this subject. It takes some milliseconds. */
export function signerOfNotice(bytes: Uint8Array, subject: LeadInSubject): PublicKeys | null {
  if (!isNotice(bytes)) return null;
  const reader = new FieldReader(bytes.subarray(MAGIC.length), 'notice');
  const signer = readPublicKeys(reader);
  const signature = reader.bytes(SIGNATURE_BYTES, 'signature');
  return verify(signer, LABEL, signedBytes(subject, signer), signature) ? signer : null;
}
