import { basename } from 'node:path';
import type { PrintoutCheck } from '../../../core/paper/check.ts';
import { quote } from '../../../core/text.ts';
import { type ReadOptions, readInputs } from '../inputs/read-inputs.ts';
import { runJob } from '../workers/task-worker.ts';

/** Reads scans and reports the margin left. Nothing touches the inbox. */
export async function checkScans(paths: readonly string[], options: ReadOptions): Promise<PrintoutCheck> {
  const codes = new Map<string, Uint8Array>();
  for await (const { path, reading, advice } of readInputs(paths, options)) {
    if (advice) options.onNote(`${quote(basename(path))} is too coarse to read: ${advice}.`);
    for (const { bytes } of reading?.codes ?? [])
      codes.set(Buffer.from(bytes.subarray(0, 96)).toString('latin1'), bytes);
  }
  return runJob('checkPrintout', [...codes.values()], options);
}
