// What the two ends of a diode store in the home's `streams` folder, so that they survive a restart.

import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { createServer } from 'node:net';
import * as z from 'zod';
import { utf8 } from '../../../../../core/bytes.ts';
import { AldisError } from '../../../../../core/errors.ts';
import { rethrowIfBug, systemCode, toAldisError } from '../../../../../core/failures.ts';
import { MAX_RECENT } from '../../../../../core/net/bulletin.ts';
import { type TallyState, tallySchema } from '../../../../../core/net/stream-tally.ts';
import { SerialQueue } from '../../../../../core/serial-queue.ts';
import { decodeJsonFile, parseJson, writeJson } from '../../../../../core/station/json.ts';
import type { Storage } from '../../../../../core/station/storage.ts';
import { realPath } from '../../../system/disk/files.ts';

const digest = (...parts: string[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);

/** Names a service's log. A service with another folder or name starts a new log. */
export function serviceKey(folder: string, name: string): string {
  return digest(realPath(folder), name);
}

/**
 * Two services that sent one folder would give out the same numbers. The lock is a local socket, which the system
 * releases however its holder ends. Resolves to a function that releases the lock.
 */
export async function lockSentLog(home: string, key: string): Promise<() => void> {
  const prefix = ({ linux: '\0', win32: '\\\\.\\pipe\\' } as Record<string, string>)[process.platform];
  if (!prefix) return () => undefined;
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(`${prefix}aldis-watch-${digest(realPath(home), key)}`), 'listening').catch(
    (error) => {
      if (systemCode(error) === 'EADDRINUSE')
        throw new AldisError('usage', 'That folder is already being watched under that name.');
      // Where local sockets are not allowed, the service runs without a lock.
      rethrowIfBug(error);
    },
  );
  return () => server.close();
}

const MIN_LINES_TO_COMPACT = 1000;

const item = { name: z.string(), stamp: z.string() };
const begunSchema = z.object({ ...item, id: z.string() });
const snapshotSchema = z.object({
  version: z.literal(1),
  stream: z.string().regex(/^[0-9a-f]{16}$/),
  run: z.number(),
  newest: z.number(),
  recent: z.array(z.string()),
  begun: begunSchema.nullable(),
  sent: z.array(z.tuple([z.string(), z.string()])),
});
const changeSchema = z.union([
  z.object({ begun: begunSchema }),
  z.object({ sent: z.object(item) }),
  z.object({ gone: z.array(z.string()) }),
  z.object({ abandoned: z.literal(true) }),
]);
type Snapshot = z.infer<typeof snapshotSchema>;
type Change = z.infer<typeof changeSchema>;

/** What a `FolderSendService` has sent. The file has a snapshot on its first line, and a line for each change since. */
export class SentLog {
  /** `begun` is the item that has the newest number, while it is not all sent. */
  readonly state: Omit<Snapshot, 'sent'>;
  /** The stamp that each name had when it was sent. */
  readonly sent: Map<string, string>;
  private lines = 0;
  private readonly changes = new SerialQueue();

  private constructor(
    private readonly storage: Storage,
    private readonly path: string,
    { sent, ...state }: Snapshot,
  ) {
    this.state = state;
    this.sent = new Map(sent);
  }

  /** Starts a new run. */
  static async open(storage: Storage, key: string): Promise<SentLog> {
    const path = `streams/sent-${key}.jsonl`;
    const bytes = await storage.read(path);
    const [first, ...changes] = new TextDecoder().decode(bytes ?? undefined).split('\n');
    const fresh: Snapshot = {
      version: 1,
      stream: randomBytes(8).toString('hex'),
      run: 0,
      newest: 0,
      recent: [],
      begun: null,
      sent: [],
    };
    const log = new SentLog(
      storage,
      path,
      bytes ? decodeJsonFile(utf8(first), snapshotSchema, storage.locate(path)) : fresh,
    );
    for (const change of changes.flatMap((line) => parseJson(line, changeSchema) ?? [])) log.apply(change);
    // The run must always rise. The counter covers a clock that was reset, and the clock covers a log restored from a backup.
    log.state.run = Math.max(log.state.run + 1, Math.floor(Date.now() / 1000));
    await log.compact();
    return log;
  }

  /** The change is on the disk before it takes effect, so that no number is ever given out twice. */
  record(change: Change): Promise<void> {
    return this.changes.run(async () => {
      await this.append(change).catch((error) => {
        throw toAldisError(error, 'record what has been sent');
      });
      this.apply(change);
      if (++this.lines > MIN_LINES_TO_COMPACT + this.sent.size) await this.compact();
    });
  }

  private async append(change: Change): Promise<void> {
    const file = await open(this.storage.locate(this.path), 'a');
    try {
      // The line end comes first, so that a line torn by a crash cannot spoil the next.
      await file.appendFile(`\n${JSON.stringify(change)}`);
      await file.datasync();
    } finally {
      await file.close();
    }
  }

  private apply(change: Change): void {
    const { state, sent } = this;
    if ('gone' in change) for (const name of change.gone) sent.delete(name);
    else state.begun = 'begun' in change ? change.begun : null;
    if ('sent' in change) sent.set(change.sent.name, change.sent.stamp);
    if (!('begun' in change)) return;
    state.newest++;
    state.recent = [change.begun.id, ...state.recent].slice(0, MAX_RECENT);
  }

  private compact(): Promise<void> {
    this.lines = 0;
    return this.storage.write(this.path, utf8(JSON.stringify({ ...this.state, sent: [...this.sent] })));
  }
}

const talliesSchema = z.object({ version: z.literal(1), streams: z.array(tallySchema) });

/**
 * What a `ReceiveService` has saved. The ids stay on the disk, so that years of parcels need no memory.
 * No write is synced, because the same thread reads the socket.
 */
export class ReceivedLog {
  private readonly folder: string;

  constructor(
    private readonly storage: Storage,
    key: string,
  ) {
    this.folder = `streams/kept-${key}`;
  }

  async hasSaved(id: string): Promise<boolean> {
    return Buffer.from((await this.storage.read(this.listOf(id))) ?? []).includes(id);
  }

  async wasSavedLast(id: string): Promise<boolean> {
    return Buffer.from((await this.storage.read(`${this.folder}/last`)) ?? []).includes(id);
  }

  async recordSaved(id: string): Promise<void> {
    await this.storage.append(this.listOf(id), utf8(`\n${id}`));
    await this.storage.write(`${this.folder}/last`, utf8(id), { durable: false });
  }

  /** Null if a power cut has damaged the file. */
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

  /** The ids are spread over 256 files, so that each file stays short. */
  private listOf(id: string): string {
    return `${this.folder}/saved-${id.slice(0, 2)}`;
  }
}
