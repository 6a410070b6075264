// DOT's compact frame: the records' fields in columns, under one aggregate BLS12-381 signature.
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { concat, FieldReader } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import { PAYLOAD_BYTES, signedBytesOf, unsignedRecord } from './record.ts';

export const FRAME_VERSION = 3;
const BLS_KEY_BYTES = 96;
const DELTA_TIMESTAMPS = 1;
const RUN_LENGTH_TYPES = 2;
const MAX_VARINT_BYTES = 8;

const bls = bls12_381.shortSignatures;
const HASH_TAG = 'BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_';

export interface DotFrame {
  /** The Ed25519 key that the frame names. The frame does not prove that the key's holder made it. */
  publicKey: Uint8Array;
  signature: Uint8Array;
  timestamps: BigInt64Array;
  types: Uint8Array;
  /** The joined payloads. */
  stream: Uint8Array;
}

export interface FrameOptions {
  publicKey: Uint8Array;
  /** 32 bytes. A random secret is made if none is given. */
  blsSecret?: Uint8Array;
  timestamp?: number;
  type?: number;
  deltaTimestamps?: boolean;
  runLengthTypes?: boolean;
  /** Called with the number of payloads hashed so far. Throwing from it stops the work. */
  onProgress?(done: number): void;
}

/** Sums the records' curve points. Signing the sum gives the same bytes as aggregating a signature for each. */
function summedMessages(
  { publicKey, timestamps, types, stream }: Omit<DotFrame, 'signature'>,
  onProgress?: (done: number) => void,
): ReturnType<typeof bls.hash> {
  let total = bls12_381.G1.Point.ZERO;
  let previous: Uint8Array | null = null;
  for (let i = 0; i < types.length; i++) {
    const payload = stream.subarray(i * PAYLOAD_BYTES, (i + 1) * PAYLOAD_BYTES);
    previous = unsignedRecord(publicKey, { payload, timestamp: timestamps[i], type: types[i], previous });
    total = total.add(bls.hash(signedBytesOf(previous), HASH_TAG));
    onProgress?.(i + 1);
  }
  return total;
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

function readVarint(reader: FieldReader, field: string): bigint {
  let value = 0n;
  for (let i = 0; i < MAX_VARINT_BYTES; i++) {
    const byte = reader.uint(1, field);
    value |= BigInt(byte & 127) << BigInt(7 * i);
    if (byte === 0 && i > 0) reader.fail(`its ${field} has a number that is not in its shortest form`);
    if (byte < 128) return value;
  }
  return reader.fail(`its ${field} has a number of more than ${MAX_VARINT_BYTES} bytes`);
}

function bigEndian64(values: BigInt64Array): Uint8Array {
  const view = new DataView(new ArrayBuffer(values.byteLength));
  for (const [i, value] of values.entries()) view.setBigInt64(8 * i, value);
  return new Uint8Array(view.buffer);
}

/** `stream` comes from `wrapData`. The BLS key is not in the frame, and has to reach the receiver another way. */
export function createFrame(
  stream: Uint8Array,
  options: FrameOptions,
): { frame: Uint8Array; blsKey: Uint8Array } {
  const {
    publicKey,
    blsSecret = bls12_381.utils.randomSecretKey(),
    timestamp = Date.now(),
    type = 0,
    deltaTimestamps = true,
    runLengthTypes = true,
  } = options;
  const count = stream.length / PAYLOAD_BYTES;
  const timestamps = BigInt64Array.from({ length: count }, (_, i) => BigInt(timestamp + i));
  const types = new Uint8Array(count).fill(type);
  const signature = bls.sign(
    summedMessages({ publicKey, timestamps, types, stream }, options.onProgress),
    blsSecret,
  );
  const header = Uint8Array.of(
    FRAME_VERSION,
    (deltaTimestamps ? DELTA_TIMESTAMPS : 0) | (runLengthTypes ? RUN_LENGTH_TYPES : 0),
    0,
    0,
    0,
    0,
  );
  new DataView(header.buffer).setUint32(2, count, true);
  // A step of one millisecond is 2 in zigzag form.
  const times = deltaTimestamps
    ? [bigEndian64(timestamps.subarray(0, 1)), new Uint8Array(count - 1).fill(2)]
    : [bigEndian64(timestamps)];
  const frame = concat([
    header,
    publicKey,
    signature.toBytes(true),
    ...times,
    runLengthTypes ? Uint8Array.of(type, ...varint(count)) : types,
    stream,
  ]);
  return { frame, blsKey: bls.getPublicKey(blsSecret).toBytes(true) };
}

/** Checks the structure, and not the signature. */
export function parseFrame(bytes: Uint8Array): DotFrame {
  const reader = new FieldReader(bytes, 'DOT frame');
  const viewOf = (field: Uint8Array): DataView => new DataView(field.buffer, field.byteOffset);
  const version = reader.uint(1, 'version');
  if (version !== FRAME_VERSION) reader.fail(`its version is ${version}, not ${FRAME_VERSION}`);
  const flags = reader.uint(1, 'flags');
  if (flags > (DELTA_TIMESTAMPS | RUN_LENGTH_TYPES))
    reader.fail(`its flags, ${flags}, ask for compression that is not supported`);
  const count = viewOf(reader.bytes(4, 'record count')).getUint32(0, true);
  if (count === 0 || count * PAYLOAD_BYTES > reader.remaining)
    reader.fail(`its record count, ${count}, does not fit its length`);
  const publicKey = reader.bytes(32, 'public key');
  const signature = reader.bytes(48, 'signature');

  const timestamps = new BigInt64Array(count);
  for (let i = 0; i < count; i++) {
    if (i === 0 || !(flags & DELTA_TIMESTAMPS))
      timestamps[i] = viewOf(reader.bytes(8, 'timestamp column')).getBigInt64(0);
    else {
      const zigzag = readVarint(reader, 'timestamp column');
      timestamps[i] = timestamps[i - 1] + ((zigzag >> 1n) ^ -(zigzag & 1n));
    }
  }
  const types = flags & RUN_LENGTH_TYPES ? new Uint8Array(count) : reader.bytes(count, 'type column');
  for (let filled = 0; flags & RUN_LENGTH_TYPES && filled < count; ) {
    const type = reader.uint(1, 'type column');
    const run = Number(readVarint(reader, 'type column'));
    if (run === 0 || filled + run > count) reader.fail('its type column does not add up to its record count');
    types.fill(type, filled, filled + run);
    filled += run;
  }
  const stream = reader.bytes(count * PAYLOAD_BYTES, 'payload column');
  reader.end();
  return { publicKey, signature, timestamps, types, stream };
}

export function verifyFrame(
  frame: DotFrame,
  blsKey: Uint8Array,
  onProgress?: (done: number) => void,
): boolean {
  let key: InstanceType<typeof bls12_381.G2.Point>;
  try {
    key = bls12_381.G2.Point.fromBytes(blsKey);
    // Everything would verify under the point at infinity.
    if (key.is0()) throw new RangeError('the key is zero');
  } catch {
    throw new AldisError('malformed', `The BLS key is not a valid public key of ${BLS_KEY_BYTES} bytes.`);
  }
  const message = summedMessages(frame, onProgress);
  try {
    return bls.verify(frame.signature, message, key);
  } catch {
    return false;
  }
}
