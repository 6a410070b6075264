// What crossed the gap, one JSON object a line.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { toHex } from '../../core/bytes.ts';
import { fingerprintOf } from '../../core/identity/fingerprint.ts';
import { encodePublicKeys } from '../../core/identity/identity.ts';
import { type Manifest, parcelIdOf } from '../../core/parcel/manifest.ts';
import type { HistoryEntry } from '../contract/model.ts';
import { readIfPresent } from './disk.ts';
import { homeFolder } from './home.ts';
import { parseJson } from './json-file.ts';

const MAX_PATHS = 100;

const entrySchema: z.ZodType<HistoryEntry> = z.object({
  time: z.string(),
  direction: z.enum(['sent', 'received']),
  how: z.string(),
  parcelId: z.string(),
  signer: z.string(),
  signerKeys: z.string().regex(/^([0-9a-f]{128})?$/),
  sha256: z.string(),
  merkleRoot: z.string(),
  size: z.number(),
  encrypted: z.boolean(),
  paths: z.array(z.string()),
});

function historyPath(home: string): string {
  return join(homeFolder(home), 'history.jsonl');
}

type Crossing = Pick<HistoryEntry, 'direction' | 'how' | 'paths'>;

export function addToHistory(home: string, manifest: Manifest, crossing: Crossing): void {
  appendToHistory(home, {
    ...crossing,
    parcelId: parcelIdOf(manifest),
    signer: fingerprintOf(manifest.signer),
    signerKeys: toHex(encodePublicKeys(manifest.signer)),
    sha256: manifest.joinedHash,
    merkleRoot: manifest.root,
    size: manifest.joinedSize,
    encrypted: manifest.encrypted,
  });
}

/** For what is not a parcel, the fields that only a parcel has stay empty. */
export function appendToHistory(
  home: string,
  known: Crossing & Partial<HistoryEntry> & Pick<HistoryEntry, 'signer' | 'sha256' | 'size'>,
): void {
  const blank = { parcelId: '', signerKeys: '', merkleRoot: '', encrypted: false };
  const entry: HistoryEntry = {
    time: new Date().toISOString(),
    ...blank,
    ...known,
    paths: known.paths.slice(0, MAX_PATHS),
  };
  // The line end comes first, so that a line torn by a crash cannot spoil the next.
  appendFileSync(historyPath(home), `\n${JSON.stringify({ version: 1, ...entry })}`, { mode: 0o600 });
}

/** Oldest first. */
export function readHistory(home: string): HistoryEntry[] {
  const lines = readIfPresent(historyPath(home))?.toString().split('\n') ?? [];
  return lines.flatMap((line) => parseJson(line, entrySchema) ?? []);
}
