// Tasks that encode data in other tools' formats.
import { randomInt } from 'node:crypto';
import { concat, toHex } from '../../../../core/bytes.ts';
import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import type { Identity } from '../../../../core/identity/identity.ts';
import { type ChunkDialect, encodeChunks } from '../../../../core/interop/chunks.ts';
import { createChain } from '../../../../core/interop/dot/chain.ts';
import { createFrame } from '../../../../core/interop/dot/frame.ts';
import {
  encodeBinary,
  encodeNested,
  encodeXor,
  MAX_NESTED_RECORDS,
  MAX_RECORDS_PER_CODE,
} from '../../../../core/interop/dot/qr-modes.ts';
import { attest, RECORD_BYTES } from '../../../../core/interop/dot/record.ts';
import {
  type Protocol,
  payloadCountFor,
  payloadsOf,
  wrapData,
} from '../../../../core/interop/dot/wrapping.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { formatBytes, plural } from '../../../../core/text.ts';
import type { ForeignFormat } from '../../../contract/carriers/foreign.ts';
import { bytesOf, hashOf, MAX_FOREIGN_BYTES, type PathOrBytes, sizeOf } from './foreign-files.ts';
import { nativeSigner } from './native-ed25519.ts';

/** Small enough for a laptop's webcam. */
const NESTED_RECORDS_PER_CODE = 4;
const DEFAULT_CHUNK_BYTES = 500;

export interface ForeignRequest {
  format: ForeignFormat;
  content: PathOrBytes;
  /** Not needed for chunks. */
  identity?: Identity;
  protocol?: Protocol;
  type?: number;
  /** For the XOR mode. */
  carrier?: string;
  chunkBytes?: number;
  dialect?: ChunkDialect;
}

export interface ForeignData {
  /** The encoded data as a single file. */
  bytes: Uint8Array;
  /** The encoded data as the contents of QR codes. Null for a format that has no QR form. */
  codes: Uint8Array[] | null;
  level: 'L' | 'M';
  /** The BLS public key in hex, without which a DOT frame cannot be verified. */
  blsKey: string | null;
  /** The signer's Ed25519 public key, in hex. */
  signer: string | null;
}

const MAX_RECORDS: Partial<Record<ForeignFormat, number>> = {
  chain: Math.floor(MAX_FOREIGN_BYTES / RECORD_BYTES),
  frame: Math.floor(MAX_FOREIGN_BYTES / 17) - 8,
  nested: MAX_NESTED_RECORDS,
  binary: MAX_RECORDS_PER_CODE,
  xor: MAX_RECORDS_PER_CODE,
};

export function encodeForeign(request: ForeignRequest, { signal, progress }: TaskContext): ForeignData {
  const { format, content, identity, protocol, type } = request;
  if (format === 'chunks' || !identity) {
    const codes = encodeChunks(
      bytesOf(content),
      request.chunkBytes ?? DEFAULT_CHUNK_BYTES,
      randomInt(2 ** 32),
      request.dialect,
    );
    return { bytes: concat(codes), codes, level: 'M', blsKey: null, signer: null };
  }
  const signer = nativeSigner(identity);
  const encoded = (bytes: Uint8Array, codes: Uint8Array[] | null = null): ForeignData => ({
    bytes,
    codes,
    level: 'L',
    blsKey: null,
    signer: toHex(signer.publicKey),
  });
  if (format === 'attestation') {
    const record = attest(signer, hashOf(content));
    return { ...encoded(record, [record]), level: 'M' };
  }

  const total = payloadCountFor(sizeOf(content));
  const most = MAX_RECORDS[format] ?? 0;
  if (total > most)
    throw new AldisError(
      'limit',
      `At ${formatBytes(sizeOf(content))}, this is too large. It needs ${plural(total, 'record')}, and the limit for DOT’s ${format} form is ${most.toLocaleString('en')}.`,
    );
  const stream = wrapData(bytesOf(content), protocol);
  const onProgress = (done: number): void => {
    throwIfCancelled(signal);
    progress({ label: 'Signing', done, total });
  };
  if (format === 'frame') {
    const { frame, blsKey } = createFrame(stream, { publicKey: signer.publicKey, type, onProgress });
    return { ...encoded(frame), blsKey: toHex(blsKey) };
  }
  const records: Uint8Array[] = [];
  for (const record of createChain(signer, payloadsOf(stream), { type })) onProgress(records.push(record));
  if (format === 'chain') return encoded(concat(records));
  const codes =
    format === 'nested'
      ? encodeNested(records, NESTED_RECORDS_PER_CODE)
      : [format === 'xor' ? encodeXor(records, bytesOf(request.carrier ?? '')) : encodeBinary(records)];
  return encoded(concat(codes), codes);
}

/** Signs a chain with one record for each of the given payloads. */
export function signRecords(request: {
  identity: Identity;
  payloads: Uint8Array[];
  type: number;
}): ForeignData {
  const { identity, payloads, type } = request;
  const signer = nativeSigner(identity);
  const records = [...createChain(signer, payloads, { type })];
  const codes =
    records.length <= MAX_RECORDS_PER_CODE
      ? [encodeBinary(records)]
      : encodeNested(records, NESTED_RECORDS_PER_CODE);
  return { bytes: concat(records), codes, level: 'L', blsKey: null, signer: toHex(signer.publicKey) };
}
