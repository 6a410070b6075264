// What a watching sender remembers: a snapshot on the first line, and a line for each change since.
import { randomBytes } from 'node:crypto';
import { open } from 'node:fs/promises';
import * as z from 'zod';
import { utf8 } from '../../../../../core/bytes.ts';
import { toAldisError } from '../../../../../core/failures.ts';
import { MAX_RECENT } from '../../../../../core/net/bulletin.ts';
import { decodeJsonFile, parseJson } from '../../../../../core/station/json.ts';
import type { Storage } from '../../../../../core/station/storage.ts';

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

export class SentLog {
  /** `begun` is the item that has the newest number, while it is not all sent. */
  readonly state: Omit<Snapshot, 'sent'>;
  /** The stamp that each name had when it was sent. */
  readonly sent: Map<string, string>;
  private readonly storage: Storage;
  private readonly path: string;
  private lines = 0;
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(storage: Storage, path: string, { sent, ...state }: Snapshot) {
    this.storage = storage;
    this.path = path;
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
    // The counter outlasts a clock that was reset, and the clock a file that was restored from a backup.
    log.state.run = Math.max(log.state.run + 1, Math.floor(Date.now() / 1000));
    await log.compact();
    return log;
  }

  /** It is on the disk before it takes effect, so that no number is ever given out twice. */
  record(change: Change): Promise<void> {
    const recorded = this.queue.then(async () => {
      await this.append(change).catch((error) => {
        throw toAldisError(error, 'record what has been sent');
      });
      this.apply(change);
      if (++this.lines > MIN_LINES_TO_COMPACT + this.sent.size) await this.compact();
    });
    this.queue = recorded.catch(() => undefined);
    return recorded;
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
