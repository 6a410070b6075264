// The three QR payload formats of @dotprotocol/qr 0.3.0: binary, nested and XOR. None has a header.
import { concat, equalBytes, getUint, uint } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import { RECORD_BYTES, splitRecords } from './record.ts';

export const MAX_RECORDS_PER_CODE = 19;
export const NESTED_ENTRY_BYTES = 2 + RECORD_BYTES;
export const MAX_NESTED_RECORDS = 65_536;

export function encodeBinary(records: readonly Uint8Array[]): Uint8Array {
  if (records.length >= 1 && records.length <= MAX_RECORDS_PER_CODE) return concat(records);
  throw new AldisError(
    'limit',
    `One code holds 1 to ${MAX_RECORDS_PER_CODE} DOT records, and this has ${records.length}. Nested codes hold more.`,
  );
}

/** Returns one payload for each QR code. Concatenated, they equal the single buffer that the package makes. */
export function encodeNested(
  records: readonly Uint8Array[],
  recordsPerCode = MAX_RECORDS_PER_CODE,
): Uint8Array[] {
  if (records.length > MAX_NESTED_RECORDS)
    throw new AldisError(
      'limit',
      `Nested codes number at most ${MAX_NESTED_RECORDS} records, not ${records.length}.`,
    );
  const entries = records.map((record, index) => concat([uint(index, 2), record]));
  return Array.from({ length: Math.ceil(entries.length / recordsPerCode) }, (_, i) =>
    concat(entries.slice(i * recordsPerCode, (i + 1) * recordsPerCode)),
  );
}

/** Accepts any order and duplicates. The format stores no total, so records missing from the end go unnoticed. */
export function decodeNested(payloads: readonly Uint8Array[]): { records: Uint8Array[]; missing: number[] } {
  const byIndex: Uint8Array[] = [];
  for (const entry of payloads.flatMap((payload) => splitRecords(payload, NESTED_ENTRY_BYTES))) {
    const index = getUint(entry, 0, 2);
    const record = entry.subarray(2);
    if (byIndex[index] && !equalBytes(byIndex[index], record)) {
      throw new AldisError(
        'malformed',
        `Two different DOT records have the index ${index}: these codes are from more than one chain.`,
      );
    }
    byIndex[index] = record;
  }
  return {
    records: byIndex.filter(Boolean),
    missing: [...byIndex.keys()].filter((index) => !byIndex[index]),
  };
}

/** In DOT’s terms, `carrier` is the bytes that the records are XORed into. */
export function encodeXor(records: readonly Uint8Array[], carrier: Uint8Array): Uint8Array {
  const binary = encodeBinary(records);
  if (carrier.length < binary.length)
    throw new AldisError(
      'limit',
      `The carrier’s length is ${carrier.length} bytes, and the records need ${binary.length}.`,
    );
  return Uint8Array.from(carrier, (byte, i) => byte ^ (binary[i] ?? 0));
}

/** Without `count`, the number of records is inferred from the last byte at which the two inputs differ. */
export function decodeXor(encoded: Uint8Array, carrier: Uint8Array, count?: number): Uint8Array[] {
  const length = Math.min(encoded.length, carrier.length);
  const difference = Uint8Array.from(
    encoded.subarray(0, Math.min(length, MAX_RECORDS_PER_CODE * RECORD_BYTES)),
    (byte, i) => byte ^ carrier[i],
  );
  const records = count ?? Math.ceil((difference.findLastIndex((byte) => byte !== 0) + 1) / RECORD_BYTES);
  if (records < 1 || records * RECORD_BYTES > difference.length) {
    throw new AldisError(
      'malformed',
      `The record count, ${records}, does not fit this data and its carrier.`,
    );
  }
  return splitRecords(difference.subarray(0, records * RECORD_BYTES));
}
