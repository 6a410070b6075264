// A packed parcel in storage: its blocks joined in one file, and a list of where each lies.

import * as z from 'zod';
import { AldisError } from '../../errors.ts';
import type { Identity } from '../../identity/identity.ts';
import { refOf, type SendableBlock } from '../../parcel/block.ts';
import { decodeManifest, type Manifest, redateManifest } from '../../parcel/manifest.ts';
import { readVerified } from '../../parcel/unpack.ts';
import { readJson, writeJson } from '../json.ts';
import type { ParcelSummary } from '../model.ts';
import type { Storage } from '../storage.ts';
import { openEncrypted } from './encrypted-file.ts';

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

/** A plain parcel's blocks are encrypted in storage with `key`, which exists only in memory. An encrypted parcel has none. */
export interface Spool {
  folder: string;
  key: Uint8Array | null;
}

export interface SpooledParcel {
  spool: Spool;
  manifest: Manifest;
  summary: ParcelSummary;
}

export const OUTBOX = 'outbox';
/** Starts the name of an encrypted parcel's folder. */
export const KEPT_PREFIX = 'sealed-';
export const blocksPath = (folder: string): string => `${folder}/blocks`;
export const listPath = (folder: string): string => `${folder}/blocks.json`;

async function readList(storage: Storage, folder: string): Promise<SpoolList> {
  const list = await readJson(storage, listPath(folder), listSchema);
  if (!list) throw new AldisError('io', 'The packed transfer has been removed from the outbox.');
  return list;
}

/** The parcel's blocks in order, the manifest last. Each is checked against its hash as it is read. */
export async function openSpool(storage: Storage, { folder, key }: Spool): Promise<SendableBlock[]> {
  const { blocks } = await readList(storage, folder);
  const read = await openEncrypted(storage, { path: blocksPath(folder), key });
  const reject = (): never => {
    throw new AldisError('io', 'The packed transfer was damaged on disk. Clear the outbox and send again.');
  };
  return blocks.map(({ offset, ...block }) => ({
    ...block,
    read: () => readVerified({ read: () => read({ offset, length: block.length }), reject }, block),
  }));
}

/** Signs a kept parcel's manifest again with the present time, so that sending it again is not taken for a replay. Its blocks stay as they are. */
export async function redateSpool(storage: Storage, folder: string, identity: Identity): Promise<void> {
  const { blocks } = await readList(storage, folder);
  const old = (await openSpool(storage, { folder, key: null }))[blocks.length - 1].read();
  const manifest = redateManifest(old, Date.now(), identity);
  const offset = (await storage.stat(blocksPath(folder)))?.size ?? 0;
  await storage.append(blocksPath(folder), manifest);
  await writeJson(storage, listPath(folder), {
    version: 1,
    blocks: blocks.with(-1, { role: 'manifest', ...refOf(manifest), offset }),
  });
}

export function manifestOf(blocks: readonly SendableBlock[]): Manifest {
  return decodeManifest(blocks[blocks.length - 1].read());
}
