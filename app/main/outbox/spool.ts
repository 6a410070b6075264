// A packed parcel on disk: its blocks joined in one file, and a list of where each lies.

import { statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { AldisError } from '../../../core/errors.ts';
import type { Identity } from '../../../core/identity/identity.ts';
import { refOf, type SendableBlock } from '../../../core/parcel/block.ts';
import { decodeManifest, type Manifest, redateManifest } from '../../../core/parcel/manifest.ts';
import { readVerified } from '../../../core/parcel/unpack.ts';
import { withFile } from '../disk.ts';
import { readJson, writeJson } from '../json-file.ts';
import { readExtent } from './sealed-file.ts';

const listSchema = z.object({
  version: z.literal(1),
  blocks: z.array(
    z.object({
      role: z.enum(['manifest', 'table', 'index', 'data']),
      hash: z.string(),
      length: z.number(),
      offset: z.number(),
    }),
  ),
});
export type SpoolList = z.infer<typeof listSchema>;

/** A parcel that is not encrypted is sealed under a key that only this holds. */
export interface Spool {
  folder: string;
  key: Uint8Array | null;
}

export const blocksPath = (spool: string): string => join(spool, 'blocks');
export const listPath = (spool: string): string => join(spool, 'blocks.json');

/** The parcel's blocks in order, the manifest last. Each is checked against its hash as it is read. */
export function openSpool({ folder, key }: Spool): SendableBlock[] {
  const list = readJson(listPath(folder), listSchema);
  if (!list) throw new AldisError('io', 'The packed parcel has been removed from the outbox.');
  return list.blocks.map(({ offset, ...block }) => ({
    ...block,
    read: () =>
      readVerified(
        {
          read: () => readExtent({ path: blocksPath(folder), key }, { offset, length: block.length }),
          reject: () => {
            throw new AldisError(
              'io',
              'The packed parcel was damaged on disk. Clear the outbox and send again.',
            );
          },
        },
        block,
      ),
  }));
}

/** Dates a kept parcel afresh, so that sending it again is not taken for a replay. Its blocks stay as they are. */
export function redateSpool(spool: string, identity: Identity): void {
  const { blocks } = readJson(listPath(spool), listSchema) as SpoolList;
  const manifest = redateManifest(
    openSpool({ folder: spool, key: null })[blocks.length - 1].read(),
    Date.now(),
    identity,
  );
  const offset = statSync(blocksPath(spool)).size;
  withFile(blocksPath(spool), 'r+', (file) => writeSync(file, manifest, 0, manifest.length, offset));
  writeJson(listPath(spool), {
    version: 1,
    blocks: blocks.with(-1, { role: 'manifest', ...refOf(manifest), offset }),
  });
}

export function manifestOf(blocks: readonly SendableBlock[]): Manifest {
  return decodeManifest(blocks[blocks.length - 1].read());
}
