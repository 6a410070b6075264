// The record of what was sent and received, as one JSON object a line.

import * as z from 'zod';
import { toHex, utf8 } from '../bytes.ts';
import { fingerprintOf } from '../identity/fingerprint.ts';
import { encodePublicKeys } from '../identity/identity.ts';
import { type Manifest, parcelIdOf } from '../parcel/manifest.ts';
import { parseJson } from './json.ts';
import type { HistoryEntry, ResendDetails } from './model.ts';
import type { Storage } from './storage.ts';

const PATH = 'history.jsonl';
const MAX_PATHS = 100;

const keys = z.string().regex(/^([0-9a-f]{128})?$/);
const entrySchema: z.ZodType<HistoryEntry> = z.object({
  time: z.string(),
  direction: z.enum(['sent', 'received']),
  how: z.string(),
  parcelId: z.string(),
  signer: z.string(),
  signerKeys: keys,
  sha256: z.string(),
  merkleRoot: z.string(),
  size: z.number(),
  encrypted: z.boolean(),
  paths: z.array(z.string()),
  sources: z.array(z.string()).optional(),
  recipients: z.array(z.string()).optional(),
  isUnfinished: z.boolean().optional(),
  receipt: z.object({ signer: z.string(), signerKeys: keys, code: z.string() }).optional(),
});

type EntryDetails = Pick<
  HistoryEntry,
  'direction' | 'how' | 'paths' | 'receipt' | 'isUnfinished' | keyof ResendDetails
>;

export class History {
  constructor(private readonly storage: Storage) {}

  addParcel(manifest: Manifest, details: EntryDetails): Promise<void> {
    return this.add({
      ...details,
      parcelId: parcelIdOf(manifest),
      signer: fingerprintOf(manifest.signer),
      signerKeys: toHex(encodePublicKeys(manifest.signer)),
      sha256: manifest.joinedHash,
      merkleRoot: manifest.root,
      size: manifest.joinedSize,
      encrypted: manifest.encrypted,
    });
  }

  /** Data in another tool's format has no manifest, so its entry has no parcel id, signer's keys or Merkle root. */
  add(
    known: EntryDetails & Partial<HistoryEntry> & Pick<HistoryEntry, 'signer' | 'sha256' | 'size'>,
  ): Promise<void> {
    const blank = { parcelId: '', signerKeys: '', merkleRoot: '', encrypted: false };
    const entry: HistoryEntry = {
      time: new Date().toISOString(),
      ...blank,
      ...known,
      paths: known.paths.slice(0, MAX_PATHS),
      // A shortened list is left out, because "Send again" would take it for the whole.
      sources: (known.sources?.length ?? 0) > MAX_PATHS ? undefined : known.sources,
    };
    // The line end comes first, so that a line torn by a crash cannot spoil the next.
    return this.storage.append(PATH, utf8(`\n${JSON.stringify({ version: 1, ...entry })}`));
  }

  clear(): Promise<void> {
    return this.storage.remove(PATH);
  }

  /** Oldest first. */
  async read(): Promise<HistoryEntry[]> {
    const text = new TextDecoder().decode((await this.storage.read(PATH)) ?? undefined);
    const entries: HistoryEntry[] = [];
    for (const entry of text.split('\n').flatMap((line) => parseJson(line, entrySchema) ?? [])) {
      // A send may be written twice, when it begins and with its outcome. The second line replaces the first.
      const begun =
        entry.receipt || entry.isUnfinished === false
          ? entries.findLastIndex(({ parcelId, how }) => parcelId === entry.parcelId && how === entry.how)
          : -1;
      if (begun >= 0 && (entry.receipt ? !entries[begun].receipt : entries[begun].isUnfinished))
        entries.splice(begun, 1);
      entries.push(entry);
    }
    return entries;
  }
}
