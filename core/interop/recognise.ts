// Detects DOT, raw RaptorQ and chunked QR data. None has a magic number, so each is detected by validating it.
import { getUint, toHex } from '../bytes.ts';
import { hasCode } from '../errors.ts';
import { findChunkSets } from './chunks.ts';
import { FRAME_VERSION, parseFrame } from './dot/frame.ts';
import { decodeNested, NESTED_ENTRY_BYTES } from './dot/qr-modes.ts';
import { type DotVerifier, parseRecord, RECORD_BYTES, splitRecords, verifyRecord } from './dot/record.ts';
import { decodeOti, headerLength, otiLength, RFC_LAYOUT } from './fec/layout.ts';
import {
  type Finding,
  findingOfChunks,
  findingOfFec,
  findingOfFrame,
  findingOfRecords,
  type VerifyOptions,
} from './findings.ts';

/** How many bytes from the start of a file `detectFormat` needs. */
export const SNIFF_BYTES = 3 * NESTED_ENTRY_BYTES;

export type DetectedFormat = 'records' | 'nested' | 'frame' | 'fec';

function succeeds(parse: () => unknown): boolean {
  try {
    parse();
    return true;
  } catch (error) {
    if (hasCode(error, 'malformed')) return false;
    throw error;
  }
}

/** Goes by the first bytes and the total length. For DOT records, one valid signature in the first three suffices. */
export function detectFormat(
  start: Uint8Array,
  length: number,
  verifier?: DotVerifier,
): DetectedFormat | null {
  const hasSignedEntry = (size: number): boolean =>
    length % size === 0 &&
    [1, 2, 3].some(
      (n) =>
        n * size <= start.length && verifyRecord(start.subarray(n * size - RECORD_BYTES, n * size), verifier),
    );
  if (hasSignedEntry(RECORD_BYTES)) return 'records';
  if (hasSignedEntry(NESTED_ENTRY_BYTES)) return 'nested';
  const count = getUint(Uint8Array.from(start.subarray(2, 6)).reverse(), 0, 4);
  if (
    start[0] === FRAME_VERSION &&
    start[1] < 32 &&
    count > 0 &&
    length >= 86 + 16 * count &&
    length <= 104 + 33 * count
  )
    return 'frame';
  const isFec =
    start[5] === 0 &&
    succeeds(() => decodeOti(start)) &&
    (length - otiLength(RFC_LAYOUT)) % (decodeOti(start).symbolSize + headerLength(RFC_LAYOUT)) === 0;
  return isFec ? 'fec' : null;
}

function findingOfNested(payloads: readonly Uint8Array[], checks: VerifyOptions): Finding {
  const { records, missing } = decodeNested(payloads);
  return findingOfRecords(records, checks, missing);
}

/** A file of no detectable format is parsed as DOT records or a frame, so that the error says what is wrong. */
export function recogniseFile(bytes: Uint8Array, checks: VerifyOptions = {}): Finding {
  const shape =
    detectFormat(bytes, bytes.length, checks.verifier) ??
    (bytes.length % RECORD_BYTES !== 0 && bytes[0] === FRAME_VERSION ? 'frame' : 'records');
  if (shape === 'fec') return findingOfFec(bytes);
  if (shape === 'frame') return findingOfFrame(bytes, checks);
  return shape === 'nested'
    ? findingOfNested([bytes], checks)
    : findingOfRecords(splitRecords(bytes), checks);
}

/** Nested codes belong to one chain when they have the same signer and the same timestamp minus index. */
function nestedFindings(codes: readonly Uint8Array[], checks: VerifyOptions): Finding[] {
  if (codes.length === 0) return [];
  if (succeeds(() => decodeNested(codes))) return [findingOfNested(codes, checks)];
  const chains = new Map<string, Uint8Array[]>();
  for (const code of codes) {
    const { publicKey, timestamp } = parseRecord(code.subarray(2, NESTED_ENTRY_BYTES));
    const key = `${toHex(publicKey)} ${timestamp - BigInt(getUint(code, 0, 2))}`;
    chains.set(key, [...(chains.get(key) ?? []), code]);
  }
  return [...chains.values()]
    .filter((chain) => succeeds(() => decodeNested(chain)))
    .map((chain) => findingOfNested(chain, checks));
}

/** Everything that can be recognised among the contents of some QR codes. */
export function recogniseCodes(codes: readonly Uint8Array[], checks: VerifyOptions = {}): Finding[] {
  const shapes = codes.map((code) => detectFormat(code, code.length, checks.verifier));
  const withShape = (...wanted: (DetectedFormat | null)[]): Uint8Array[] =>
    codes.filter((_, i) => wanted.includes(shapes[i]));
  return [
    ...withShape('records').map((code) => findingOfRecords(splitRecords(code), checks)),
    ...nestedFindings(withShape('nested'), checks),
    ...withShape('frame')
      .filter((code) => succeeds(() => parseFrame(code)))
      .map((code) => findingOfFrame(code, checks)),
    ...findChunkSets(withShape(null, 'fec')).map(findingOfChunks),
  ];
}
