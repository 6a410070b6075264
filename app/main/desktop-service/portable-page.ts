import { readFileSync } from 'node:fs';
import { toHex } from '../../../core/bytes.ts';
import { sha256 } from '../../../core/sha256.ts';
import { bundledPath } from '../system/bundled.ts';
import { type Output, writeOutput } from '../system/output.ts';

/** Writes aldis.html, and returns its SHA-256. */
export async function writePortablePage(output: Output): Promise<string> {
  const page = readFileSync(bundledPath('aldis.html'));
  await writeOutput(output, page);
  return toHex(sha256(page));
}
