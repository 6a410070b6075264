// Lists a parcel's data blocks as they are packed, for a sender that does not wait for the last. It goes when packing ends.
import { concat, FieldReader, fromHex, toHex, uint } from '../../bytes.ts';
import type { Storage } from '../storage.ts';
import type { SpoolList } from './spool.ts';

const RECORD_BYTES = 32 + 3 + 5;

type Listed = SpoolList['blocks'][number];

export const journalPath = (folder: string): string => `${folder}/journal`;

export function journalRecord({ hash, length, offset }: Listed): Uint8Array {
  return concat([fromHex(hash), uint(length, 3), uint(offset, 5)]);
}

/** Null before packing has begun, and after it has ended. */
export async function readJournal(storage: Storage, folder: string): Promise<Listed[] | null> {
  const bytes = await storage.read(journalPath(folder));
  if (!bytes) return null;
  const reader = new FieldReader(bytes, 'journal');
  return Array.from({ length: Math.floor(bytes.length / RECORD_BYTES) }, () => ({
    role: 'data',
    hash: toHex(reader.bytes(32, 'hash')),
    length: reader.uint(3, 'length'),
    offset: reader.uint(5, 'offset'),
  }));
}
