import { throwIfCancelled } from '../../../../core/errors.ts';
import { decodeXor } from '../../../../core/interop/dot/qr-modes.ts';
import { attestsTo } from '../../../../core/interop/dot/record.ts';
import { type Finding, findingOfRecords, type VerifyOptions } from '../../../../core/interop/findings.ts';
import {
  type DetectedFormat,
  detectFormat,
  recogniseCodes,
  recogniseFile,
  SNIFF_BYTES,
} from '../../../../core/interop/recognise.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { readRange, withFile } from '../../system/disk/files.ts';
import { bytesOf, hashOf, type PathOrBytes, sizeOf } from './foreign-files.ts';
import { nativeVerifier } from './native-ed25519.ts';

export interface RecogniseRequest {
  codes: Uint8Array[];
  files: PathOrBytes[];
  blsKey?: Uint8Array;
  /** DOT's XOR mode cannot be detected. When this is set, every input is decoded in that mode. */
  xor?: { carrier: string; count?: number };
}

export function recogniseForeign(
  { codes, files, blsKey, xor }: RecogniseRequest,
  { signal, progress }: TaskContext,
): Finding[] {
  const checks: VerifyOptions = {
    blsKey,
    verifier: nativeVerifier(),
    onProgress(done, total): void {
      throwIfCancelled(signal);
      progress({ label: 'Verifying', done, total });
    },
  };
  if (xor)
    return [...codes, ...files].map((content) =>
      findingOfRecords(decodeXor(bytesOf(content), bytesOf(xor.carrier), xor.count), checks),
    );
  return [...files.map((file) => recogniseFile(bytesOf(file), checks)), ...recogniseCodes(codes, checks)];
}

export function isAttested({ record, path }: { record: Uint8Array; path: string }): boolean {
  return attestsTo(record, hashOf(path));
}

export function detectFileFormat(path: string): DetectedFormat | null {
  return detectFormat(
    withFile(path, 'r', (file) => readRange(file, 0, SNIFF_BYTES)),
    sizeOf(path),
  );
}
