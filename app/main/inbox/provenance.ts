// Who sent each thing in a folder, and when they signed it. That decides who may update it.

import { createHash } from 'node:crypto';
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { AldisError } from '../../../core/errors.ts';
import { fingerprintOf, formatFingerprint } from '../../../core/identity/fingerprint.ts';
import type { Manifest } from '../../../core/parcel/manifest.ts';
import { foldName } from '../../../core/parcel/names.ts';
import { quote } from '../../../core/text.ts';
import { realPath } from '../disk.ts';
import { homeFolder } from '../home.ts';
import { readJson, writeJson } from '../json-file.ts';

const fileSchema = z.object({
  version: z.literal(1),
  folder: z.string(),
  entries: z.array(z.object({ name: z.string(), signer: z.string(), time: z.number() })),
});
type Origin = z.infer<typeof fileSchema>['entries'][number];

export class Provenance {
  private readonly folder: string;
  private readonly path: string;

  constructor(home: string, destination: string) {
    this.folder = realPath(destination);
    this.path = join(
      homeFolder(home, 'provenance'),
      `${createHash('sha256').update(this.folder).digest('hex').slice(0, 32)}.json`,
    );
  }

  signers(): string[] {
    return [...new Set(this.origins().map((origin) => origin.signer))];
  }

  record(names: readonly string[], manifest: Manifest): void {
    if (names.length === 0) return;
    const signer = fingerprintOf(manifest.signer);
    const replaced = new Set(names);
    const kept = this.origins().filter((origin) => !replaced.has(origin.name));
    writeJson(this.path, {
      version: 1,
      folder: this.folder,
      entries: [...kept, ...names.map((name) => ({ name, signer, time: manifest.time }))],
    });
  }

  /** Throws unless this parcel may replace these top-level names. `isNamed`: the user has named its signer. */
  authorize(names: readonly string[], manifest: Manifest, isNamed: boolean): void {
    const signer = fingerprintOf(manifest.signer);
    const origins = this.origins();
    const exact = new Map(origins.map((origin) => [origin.name, origin]));
    const folded = new Map(origins.map((origin) => [foldName(origin.name), origin]));
    for (const name of names) {
      const exists = lstatSync(join(this.folder, name), { throwIfNoEntry: false }) !== undefined;
      // Where case makes no difference, another spelling of a name must not get round its record.
      const origin = exact.get(name) ?? (exists ? folded.get(foldName(name)) : undefined);
      if (!isNamed && exists && origin?.signer !== signer) {
        throw new AldisError(
          'wrong-sender',
          `${quote(name)} did not come from ${formatFingerprint(signer)}. To let that key replace it, name the sender.`,
        );
      }
      // Another signer's clock counts only while their files are there, and only if it was not running ahead.
      const counts = origin && (origin.signer === signer || (exists && origin.time <= Date.now()));
      if (counts && manifest.time < origin.time) {
        const [theirs, ours] = [manifest.time, origin.time].map((time) => new Date(time).toISOString());
        throw new AldisError(
          'stale',
          `Refused: this parcel (${theirs}) is older than the last one applied to ${quote(name)} (${ours}). If a clock was wrong, delete ${quote(this.path)}.`,
        );
      }
    }
  }

  private origins(): Origin[] {
    return readJson(this.path, fileSchema)?.entries ?? [];
  }
}
