// Examines data in another tool's format, and reports exactly what was and was not verified.
import { concat, toHex } from '../bytes.ts';
import { AldisError, hasCode } from '../errors.ts';
import { formatBytes, plural } from '../text.ts';
import type { ChunkSet } from './chunks.ts';
import { checkChain } from './dot/chain.ts';
import { parseFrame, verifyFrame } from './dot/frame.ts';
import { type DotVerifier, parseRecord } from './dot/record.ts';
import { type Unwrapped, unwrapData } from './dot/wrapping.ts';
import { describeShortfalls, FecReader, inMemory } from './fec/object.ts';

export interface Finding {
  format: 'DOT records' | 'DOT frame' | 'chunked QR' | 'raw RaptorQ';
  /** `unverified` data is saved only with the user's consent. A `failed` or `incomplete` finding has no data. */
  verdict: 'verified' | 'unverified' | 'failed' | 'incomplete';
  /** The result in plain words, for someone who does not know the format. */
  summary: string;
  /** The details, as sentences in the format's own terms. */
  statements: string[];
  /** The Ed25519 key, in hex, that is proven to have signed all of it. */
  signer: string | null;
  /** The file that was carried. Null if there is none, as with an attestation. */
  data: Uint8Array | null;
  fileName: string;
  /** Set when the input is a single record, which may be an attestation. */
  record?: Uint8Array;
  /** The format's own report, for programs. */
  details?: object;
}

export interface VerifyOptions {
  verifier?: DotVerifier;
  blsKey?: Uint8Array;
  /** Throwing from this callback stops the verification. */
  onProgress?(done: number, total: number): void;
}

const PAYLOADS_SHOWN = 4;
const CUT_SHORT = 'Some of it is missing. Show or give the rest.';
const ALTERED = 'It was damaged or changed after it was signed, so it cannot be saved.';

function describeUnsigned(bytes: number): string {
  return `It holds ${formatBytes(bytes)}. This format is never signed, so nothing shows who made it or that it is intact.`;
}

function dotFileName({ protocol }: Unwrapped): string {
  return protocol === 'json' ? 'dot-data.json' : 'dot-data.bin';
}

function describeWrapped({ protocol, declaredLength, data, extraPayloads }: Unwrapped): string[] {
  if (data.length < declaredLength) {
    return [
      `The data is shorter than its declared length: ${data.length} of ${plural(declaredLength, 'byte')}. DOT’s own check does not notice a missing tail.`,
    ];
  }
  const extra =
    extraPayloads > 0
      ? [`${plural(extraPayloads, 'record')} after the declared end of the data will not be saved.`]
      : [];
  return [`It wraps ${formatBytes(declaredLength)}, tagged ${protocol}.`, ...extra];
}

export function findingOfRecords(
  records: readonly Uint8Array[],
  { verifier, onProgress }: VerifyOptions = {},
  missing: readonly number[] = [],
): Finding {
  if (records.length === 0)
    throw new AldisError('malformed', 'There is no DOT record in it: its length is 0.');
  const report = checkChain(
    (function* () {
      for (const [i, record] of records.entries()) {
        onProgress?.(i, records.length);
        yield record;
      }
    })(),
    verifier,
  );
  const { verified, failed, firstFailedSignature, firstBrokenLink, isHeadMissing, firstSignerChange } =
    report;
  const payloads = records.map((record) => parseRecord(record).payload);
  const wrapped = unwrapData(concat(payloads));
  const isWhole = wrapped.data.length === wrapped.declaredLength;
  // Records that were never a wrapped file, such as an attestation, start with arbitrary bytes.
  const isWrapped = isWhole
    ? wrapped.isTagKnown || wrapped.extraPayloads === 0
    : wrapped.isTagKnown && !isHeadMissing && (records.length > 1 || wrapped.declaredLength < 2 ** 20);
  const statements = [
    `Signatures: ${verified} verified, ${failed} failed${firstFailedSignature === null ? '' : `, the first at record ${firstFailedSignature}`}.`,
    firstBrokenLink === null
      ? 'Links: none broken.'
      : `Links: the first broken one is at record ${firstBrokenLink}.`,
    ...(missing.length > 0
      ? [`${plural(missing.length, 'record')} still to come, from record ${missing[0]}.`]
      : []),
    ...(isHeadMissing
      ? [
          'The head is missing: the first record links to one that is not here. DOT’s own check lets this through.',
        ]
      : []),
    ...(firstSignerChange === null
      ? []
      : [`The signer changes at record ${firstSignerChange}. DOT’s own check lets this through.`]),
    ...(isWrapped
      ? describeWrapped(wrapped)
      : [
          `It wraps no file. Payloads: ${payloads.slice(0, PAYLOADS_SHOWN).map(toHex).join(', ')}${payloads.length > PAYLOADS_SHOWN ? ', …' : ''}`,
        ]),
  ];
  let verdict: Finding['verdict'] = 'verified';
  if (failed > 0 || (firstBrokenLink !== null && missing.length === 0)) verdict = 'failed';
  else if (missing.length > 0 || (isWrapped && !isWhole)) verdict = 'incomplete';
  // Without its head, a chain's data could be a file inside the one that was signed.
  else if (firstSignerChange !== null || (isHeadMissing && isWrapped)) verdict = 'unverified';
  const hasData = isWrapped && (verdict === 'verified' || verdict === 'unverified');
  const size = formatBytes(wrapped.declaredLength);
  const summaries: Record<Finding['verdict'], string> = {
    verified: isWrapped
      ? `It holds a file of ${size}, and all of it is as it was signed.`
      : 'It is signed, and holds no file. It may vouch for a file that travels separately.',
    unverified:
      firstSignerChange === null
        ? `It holds ${size}, but its start is missing, so that may be only part of what was signed.`
        : 'Its parts were signed by different keys, so no one vouches for the whole.',
    failed: ALTERED,
    incomplete: CUT_SHORT,
  };
  return {
    format: 'DOT records',
    verdict,
    summary: summaries[verdict],
    statements,
    signer: report.isValid && firstSignerChange === null ? report.signers[0] : null,
    data: hasData ? wrapped.data : null,
    fileName: dotFileName(wrapped),
    record: records.length === 1 ? records[0] : undefined,
    details: {
      ...report,
      ...(isWrapped && { protocol: wrapped.protocol, declaredLength: wrapped.declaredLength }),
    },
  };
}

export function findingOfFrame(bytes: Uint8Array, { blsKey, onProgress }: VerifyOptions = {}): Finding {
  const frame = parseFrame(bytes);
  const count = frame.types.length;
  const wrapped = unwrapData(frame.stream);
  const isGenuine = blsKey && verifyFrame(frame, blsKey, (done) => onProgress?.(done, count));
  let verdict: Finding['verdict'] = blsKey ? (isGenuine ? 'verified' : 'failed') : 'unverified';
  if (verdict !== 'failed' && wrapped.data.length < wrapped.declaredLength) verdict = 'incomplete';
  const signature = isGenuine
    ? `The BLS signature over ${plural(count, 'payload')} verifies under the key that you gave.`
    : 'The BLS signature does not verify under the key that you gave.';
  const holds = `It holds a file of ${formatBytes(wrapped.declaredLength)}`;
  const summaries: Record<Finding['verdict'], string> = {
    verified: `${holds}, as it was signed with that key.`,
    unverified: `${holds}. To check it, ask the sender for its key, which travels separately.`,
    failed: 'That is the wrong key, or it was damaged or changed after it was signed.',
    incomplete: CUT_SHORT,
  };
  return {
    format: 'DOT frame',
    verdict,
    summary: summaries[verdict],
    statements: [
      blsKey
        ? signature
        : 'Not verified: its signature cannot be checked without its BLS key, which travels separately.',
      `It names the Ed25519 key ${toHex(frame.publicKey)}, but a frame does not prove who holds that.`,
      ...describeWrapped(wrapped),
    ],
    signer: null,
    data: verdict === 'verified' || verdict === 'unverified' ? wrapped.data : null,
    fileName: dotFileName(wrapped),
    details: { protocol: wrapped.protocol, declaredLength: wrapped.declaredLength },
  };
}

export function findingOfChunks({ session, dialect, total, held, data }: ChunkSet): Finding {
  const { magic, version, byteOrder, firstIndex } = dialect;
  const inferred = `Inferred: magic ${magic}, version ${version}, ${byteOrder}-endian, numbered from ${firstIndex}.`;
  return {
    format: 'chunked QR',
    verdict: data ? 'unverified' : 'incomplete',
    summary: data
      ? describeUnsigned(data.length)
      : `${held} of its ${plural(total, 'code')} read. Show or give the rest.`,
    statements: [
      `${held} of ${plural(total, 'chunk')}${data ? `, ${formatBytes(data.length)}` : ''}.`,
      ...(data ? [inferred] : []),
      'Unsigned: the format has no signature and no checksum.',
    ],
    signer: null,
    data,
    fileName: `chunks-${session}.bin`,
    details: { ...dialect, total, held },
  };
}

export function findingOfFec(bytes: Uint8Array): Finding {
  const reader = new FecReader(inMemory(bytes));
  const finding = (
    verdict: Finding['verdict'],
    statement: string,
    data: Uint8Array | null = null,
  ): Finding => ({
    format: 'raw RaptorQ',
    verdict,
    summary: data
      ? describeUnsigned(data.length)
      : verdict === 'failed'
        ? 'It is damaged, and cannot be put together.'
        : CUT_SHORT,
    statements: [statement, 'Unsigned: the format has no signature and no hash.'],
    signer: null,
    data,
    fileName: 'raptorq-data.bin',
  });
  try {
    const blocks = reader.shortfalls().some(Boolean) ? null : [...reader.decode()];
    const shortfalls = blocks?.map((block) => block.symbolsNeeded) ?? reader.shortfalls();
    if (!blocks || shortfalls.some(Boolean))
      return finding('incomplete', `Too few packets: ${describeShortfalls(shortfalls)}.`);
    const unchecked = blocks.some((block) => block.isUnchecked)
      ? ' No spare packet was left to check the repair against.'
      : '';
    return finding(
      'unverified',
      `It decodes to ${formatBytes(reader.oti.transferLength)}.${unchecked}`,
      concat(blocks.map((block) => block.bytes)),
    );
  } catch (error) {
    if (hasCode(error, 'malformed')) return finding('failed', error.message);
    throw error;
  }
}
