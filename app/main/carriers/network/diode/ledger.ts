// What a keeping listener remembers. It stays on the disk, so that years of parcels need no memory.
import * as z from 'zod';
import { utf8 } from '../../../../../core/bytes.ts';
import { type TallyState, tallySchema } from '../../../../../core/net/stream-tally.ts';
import { parseJson, writeJson } from '../../../../../core/station/json.ts';
import type { Storage } from '../../../../../core/station/storage.ts';

const talliesSchema = z.object({ version: z.literal(1), streams: z.array(tallySchema) });

/** Nothing here waits for the disk, since the same thread reads the socket. */
export class Ledger {
  private readonly storage: Storage;
  private readonly folder: string;

  constructor(storage: Storage, key: string) {
    this.storage = storage;
    this.folder = `streams/kept-${key}`;
  }

  async hasSaved(id: string): Promise<boolean> {
    return Buffer.from((await this.storage.read(this.listOf(id))) ?? []).includes(id);
  }

  async wasSavedLast(id: string): Promise<boolean> {
    return Buffer.from((await this.storage.read(`${this.folder}/last`)) ?? []).includes(id);
  }

  async noteSaved(id: string): Promise<void> {
    await this.storage.append(this.listOf(id), utf8(`\n${id}`));
    await this.storage.write(`${this.folder}/last`, utf8(id), { durable: false });
  }

  /** Null if a power cut has spoilt them. */
  async readTallies(): Promise<TallyState[] | null> {
    const bytes = await this.storage.read(`${this.folder}/streams.json`);
    return bytes ? (parseJson(Buffer.from(bytes).toString(), talliesSchema)?.streams ?? null) : [];
  }

  writeTallies(streams: TallyState[]): Promise<void> {
    return writeJson(
      this.storage,
      `${this.folder}/streams.json`,
      { version: 1, streams },
      { durable: false },
    );
  }

  /** One of 256, so that each stays short. */
  private listOf(id: string): string {
    return `${this.folder}/saved-${id.slice(0, 2)}`;
  }
}
