// A receiver's signed statement that it holds a parcel, whole and verified: docs/format.md, section 15.
import { concat, FieldReader, fromHex, toHex } from '../bytes.ts';
import {
  encodePublicKeys,
  type Identity,
  KEY_BYTES,
  type PublicKeys,
  readPublicKeys,
  SIGNATURE_BYTES,
  sign,
  verify,
} from '../identity/identity.ts';
import type { Manifest } from '../parcel/manifest.ts';
import { kindOfMessage, messageHeader, SENDING_ID_BYTES } from './message.ts';

const LABEL = 'aldis-receipt-v1';
const HEADER = messageHeader('receipt');
export const RECEIPT_BYTES = HEADER.length + SENDING_ID_BYTES + 2 * KEY_BYTES + SIGNATURE_BYTES;

type Parcel = Pick<Manifest, 'signer' | 'root'>;

interface Receipt {
  /** The id of the sending, in hex. */
  sending: string;
  receiver: PublicKeys;
}

function signedPart(body: Uint8Array, { signer, root }: Parcel): Uint8Array {
  return concat([body, encodePublicKeys(signer), fromHex(root)]);
}

export function signReceipt(identity: Identity, parcel: Parcel, sending: string): Uint8Array {
  const body = concat([HEADER, fromHex(sending), encodePublicKeys(identity.publicKeys)]);
  return concat([body, sign(identity, LABEL, signedPart(body, parcel))]);
}

/** The signature's first byte. The last beacon echoes it, so a receiver can tell whose receipt was accepted. */
export function receiptTag(receipt: Uint8Array): number {
  return receipt[RECEIPT_BYTES - SIGNATURE_BYTES];
}

/** Null unless the code is a valid receipt for this parcel. The caller must check the sending and the receiver. */
export function verifyReceipt(code: Uint8Array, parcel: Parcel): Receipt | null {
  if (kindOfMessage(code) !== 'receipt' || code.length !== RECEIPT_BYTES) return null;
  const body = code.subarray(0, -SIGNATURE_BYTES);
  const reader = new FieldReader(body.subarray(HEADER.length), 'receipt');
  const sending = toHex(reader.bytes(SENDING_ID_BYTES, 'sending'));
  const receiver = readPublicKeys(reader);
  const isSigned = verify(receiver, LABEL, signedPart(body, parcel), code.subarray(body.length));
  return isSigned ? { sending, receiver } : null;
}
