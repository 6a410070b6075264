// The header and checksum of face-to-face messages: docs/format.md, section 15.
import { concat, FieldReader, getUint, uint } from '../bytes.ts';
import { crc32 } from '../crc32.ts';

const TAG = 0xac;
const VERSION = 1;
const KINDS = ['beacon', 'reply', 'receipt'] as const;
const HEADER_BYTES = 2;
const CHECKSUM_BYTES = 4;

/** A sending is one run of showing a parcel. The sender draws a random id of this length for each. */
export const SENDING_ID_BYTES = 12;

type Kind = (typeof KINDS)[number];

export function messageHeader(kind: Kind): Uint8Array {
  return Uint8Array.of(TAG, (VERSION << 4) | KINDS.indexOf(kind));
}

export function kindOfMessage(bytes: Uint8Array): Kind | null {
  return (bytes[0] === TAG && bytes[1] >> 4 === VERSION && KINDS[bytes[1] & 15]) || null;
}

export function encodeMessage(kind: Kind, fields: Uint8Array[]): Uint8Array {
  const body = concat([messageHeader(kind), ...fields]);
  return concat([body, uint(crc32(body), CHECKSUM_BYTES)]);
}

/** A reader over the fields. Null unless the bytes start with an undamaged message of this kind. Filler may follow. */
export function decodeMessage(bytes: Uint8Array, kind: Kind, fieldBytes: number): FieldReader | null {
  const end = HEADER_BYTES + fieldBytes;
  const isValid =
    kindOfMessage(bytes) === kind &&
    bytes.length >= end + CHECKSUM_BYTES &&
    getUint(bytes, end, CHECKSUM_BYTES) === crc32(bytes.subarray(0, end));
  return isValid ? new FieldReader(bytes.subarray(HEADER_BYTES, end), kind) : null;
}
