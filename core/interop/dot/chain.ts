import { equalBytes, toHex } from '../../bytes.ts';
import { sha256 } from '../../sha256.ts';
import { createRecord, type DotSigner, type DotVerifier, parseRecord, verifyRecord } from './record.ts';

const MAX_SIGNERS_LISTED = 16;

export interface ChainOptions {
  /** The first record's time, by default the present. Each later record is one millisecond later. */
  timestamp?: number;
  type?: number;
  /** The last record of an earlier chain, to carry on from. */
  previous?: Uint8Array | null;
}

export function* createChain(
  signer: DotSigner,
  payloads: Iterable<Uint8Array>,
  options: ChainOptions = {},
): Generator<Uint8Array> {
  let { timestamp = Date.now(), previous } = options;
  for (const payload of payloads) {
    previous = createRecord(signer, { payload, timestamp: timestamp++, type: options.type, previous });
    yield previous;
  }
}

/** The result of checking a chain. Record numbers count from 0. */
export interface ChainReport {
  /** Valid by DOT's own rules: every signature and every link is correct. */
  isValid: boolean;
  verified: number;
  failed: number;
  firstFailedSignature: number | null;
  /** The first record that does not link to the one before it. */
  firstBrokenLink: number | null;
  /** The first record links to a record that is absent. DOT still counts the chain as valid. */
  isHeadMissing: boolean;
  /** The first record whose key differs from the previous record's. DOT still counts the chain as valid. */
  firstSignerChange: number | null;
  /** Ed25519 public keys, in hex. */
  signers: string[];
}

export function checkChain(records: Iterable<Uint8Array>, verifier?: DotVerifier): ChainReport {
  const report: ChainReport = {
    isValid: true,
    verified: 0,
    failed: 0,
    firstFailedSignature: null,
    firstBrokenLink: null,
    isHeadMissing: false,
    firstSignerChange: null,
    signers: [],
  };
  let previous: Uint8Array | null = null;
  for (const record of records) {
    const index = report.verified + report.failed;
    const { link, publicKey } = parseRecord(record);
    if (verifyRecord(record, verifier)) report.verified++;
    else {
      report.failed++;
      report.firstFailedSignature ??= index;
    }
    if (!previous) report.isHeadMissing = link.some((byte) => byte !== 0);
    else if (!equalBytes(link, sha256(previous))) report.firstBrokenLink ??= index;
    if (!previous || !equalBytes(publicKey, previous.subarray(0, 32))) {
      if (previous) report.firstSignerChange ??= index;
      if (report.signers.length < MAX_SIGNERS_LISTED && !report.signers.includes(toHex(publicKey)))
        report.signers.push(toHex(publicKey));
    }
    previous = record;
  }
  return { ...report, isValid: report.failed === 0 && report.firstBrokenLink === null };
}
