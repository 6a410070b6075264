// The 153-byte signed record of @dotprotocol/core 0.3.0: docs/interop.md.
import { concat, equalBytes } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import {
  type Identity,
  publicKeyOf,
  signingSecret,
  signUnlabelled,
  verifyUnlabelled,
} from '../../identity/identity.ts';
import { sha256 } from '../../sha256.ts';

export const RECORD_BYTES = 153;
export const PAYLOAD_BYTES = 16;
/** A type is only a label: nothing is encrypted, and any value parses. */
export const RECORD_TYPES = ['public', 'circle', 'private', 'ephemeral'] as const;

export interface DotRecord {
  publicKey: Uint8Array;
  signature: Uint8Array;
  /** The SHA-256 of the record before, or zeros. */
  link: Uint8Array;
  /** Milliseconds since 1970. */
  timestamp: bigint;
  type: number;
  /** Always 16 bytes: a shorter payload is filled with zeros, and its length is not kept. */
  payload: Uint8Array;
}

export interface DotSigner {
  publicKey: Uint8Array;
  sign(message: Uint8Array): Uint8Array;
}

export type DotVerifier = (publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array) => boolean;

/**
 * Makes a signer from an Aldis identity or a 32-byte Ed25519 seed. Reusing the Aldis key is safe: a DOT message
 * starts with the public key and an Aldis message with a label, so neither can be mistaken for the other.
 */
export function dotSigner(key: Identity | Uint8Array): DotSigner {
  const secret = key instanceof Uint8Array ? key : signingSecret(key.seed);
  return { publicKey: publicKeyOf(secret), sign: (message) => signUnlabelled(secret, message) };
}

export interface RecordFields {
  payload: Uint8Array;
  timestamp: number | bigint;
  type?: number;
  /** The record that this one follows. */
  previous?: Uint8Array | null;
}

/** A record whose signature is all zeros. */
export function unsignedRecord(
  publicKey: Uint8Array,
  { payload, timestamp, type = 0, previous }: RecordFields,
): Uint8Array {
  if (payload.length > PAYLOAD_BYTES)
    throw new AldisError('limit', `A DOT payload has at most ${PAYLOAD_BYTES} bytes, not ${payload.length}.`);
  const record = new Uint8Array(RECORD_BYTES);
  record.set(publicKey);
  if (previous) record.set(sha256(previous), 96);
  new DataView(record.buffer).setBigInt64(128, BigInt(timestamp));
  record[136] = type;
  record.set(payload, 137);
  return record;
}

export function signedBytesOf(record: Uint8Array): Uint8Array {
  return concat([record.subarray(0, 32), record.subarray(96)]);
}

export function createRecord(signer: DotSigner, fields: RecordFields): Uint8Array {
  const record = unsignedRecord(signer.publicKey, fields);
  record.set(signer.sign(signedBytesOf(record)), 32);
  return record;
}

/** Checks nothing but the length. */
export function parseRecord(record: Uint8Array): DotRecord {
  if (record.length !== RECORD_BYTES)
    throw new AldisError(
      'malformed',
      `A DOT record’s length is ${RECORD_BYTES} bytes, not ${record.length}.`,
    );
  return {
    publicKey: record.subarray(0, 32),
    signature: record.subarray(32, 96),
    link: record.subarray(96, 128),
    timestamp: new DataView(record.buffer, record.byteOffset).getBigInt64(128),
    type: record[136],
    payload: record.subarray(137),
  };
}

export function verifyRecord(record: Uint8Array, verifier: DotVerifier = verifyUnlabelled): boolean {
  const { publicKey, signature } = parseRecord(record);
  return verifier(publicKey, signedBytesOf(record), signature);
}

/** Splits concatenated entries of `size` bytes each. */
export function splitRecords(bytes: Uint8Array, size = RECORD_BYTES): Uint8Array[] {
  if (bytes.length % size !== 0)
    throw new AldisError(
      'malformed',
      `The length of the DOT data, ${bytes.length} bytes, is not a multiple of ${size}: it is cut short, or is not DOT.`,
    );
  return Array.from({ length: bytes.length / size }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

/** A record that vouches for a file by the first half of its SHA-256. */
export function attest(signer: DotSigner, fileHash: Uint8Array, timestamp: number = Date.now()): Uint8Array {
  return createRecord(signer, { payload: fileHash.subarray(0, PAYLOAD_BYTES), timestamp });
}

/** Whether a record's payload matches the file's hash. The record's signature is not checked. */
export function attestsTo(record: Uint8Array, fileHash: Uint8Array): boolean {
  return equalBytes(parseRecord(record).payload, fileHash.subarray(0, PAYLOAD_BYTES));
}
