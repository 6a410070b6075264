import { randomBytes } from '@noble/hashes/utils.js';
import { sum, toHex, utf8 } from '../../bytes.ts';
import { AldisError, throwIfCancelled } from '../../errors.ts';
import { toAldisError } from '../../failures.ts';
import { fingerprintOf } from '../../identity/fingerprint.ts';
import type { Identity } from '../../identity/identity.ts';
import { distinctBlocks } from '../../parcel/block.ts';
import { type Encryption, recipientsIn } from '../../parcel/encryption.ts';
import type { EntryWithContent } from '../../parcel/entry.ts';
import * as limits from '../../parcel/limits.ts';
import { parcelIdOf } from '../../parcel/manifest.ts';
import { type PackedBlock, packEntries } from '../../parcel/pack.ts';
import { symbolCount } from '../../parcel/packet.ts';
import type { ParcelSummary, ResendDetails } from '../model.ts';
import { Notes } from '../notes.ts';
import { stationTasks } from '../station-tasks.ts';
import type { TaskContext } from '../tasks.ts';
import { ThreadPool } from '../thread-pool.ts';
import { EncryptedWriter, freshKey } from './encrypted-file.ts';
import { findKept, nameForKept } from './kept-parcels.ts';
import { type HostFiles, nameOf, type Source, walkSources } from './sources.ts';
import type { Spool, SpooledParcel } from './spool.ts';
import { blocksPath, listPath, manifestOf, OUTBOX, openSpool, redateSpool, type SpoolList } from './spool.ts';

/** Below this, starting more threads costs more than it saves. */
const PARALLEL_BYTES = 4 * 2 ** 20;

export interface SpoolRequest {
  sources: Source[];
  /** The host's files that must not be sent, beyond its own state. */
  withheld?: string[];
  identity: Identity;
  alias?: string;
  encryption?: Encryption;
}

type Item = ParcelSummary['items'][number];
type Walk = (onNote?: (note: string) => void) => AsyncIterable<EntryWithContent>;

/** Packs the sources into the outbox, so that what is sent cannot change while it is being sent. */
export async function spoolParcel(
  request: SpoolRequest,
  context: TaskContext,
  files: HostFiles,
): Promise<SpooledParcel> {
  const { storage } = context;
  const walk: Walk = (onNote) => walkSources(request.sources, storage, files, onNote);
  const notes = new Notes();
  const { contentBytes, isPrivate, items } = await measure(walk, notes, context);
  const { spool, resumed } = request.encryption
    ? await resumeOrPack(walk, request, request.encryption, contentBytes, context)
    : { spool: await pack(walk, request, contentBytes, context), resumed: false };
  const blocks = await openSpool(storage, spool);
  const manifest = manifestOf(blocks);
  const names = request.sources.map((source) => nameOf(source, files));
  const summary: ParcelSummary = {
    id: parcelIdOf(manifest),
    names,
    items: names.map((name) => items.get(name) ?? { bytes: 0, entries: 0, isFolder: false }),
    origin: originOf(request, files),
    entryCount: manifest.entryCount,
    contentBytes,
    packedBytes: manifest.joinedSize,
    symbols: sum(distinctBlocks(blocks).map((block) => symbolCount(block.length))),
    isTiny: manifest.inline !== null,
    encrypted: manifest.encrypted,
    needsPrivacy: isPrivate && !manifest.encrypted,
    resumed,
    notes: notes.list(),
  };
  return { spool, manifest, summary };
}

function originOf({ sources, encryption }: SpoolRequest, files: HostFiles): ResendDetails {
  const paths = sources.flatMap((source) => ('path' in source && files.lastingPathOf?.(source.path)) || []);
  const recipients = recipientsIn(encryption).map(fingerprintOf);
  return {
    ...(paths.length === sources.length && { sources: paths }),
    ...(recipients.length > 0 && { recipients }),
  };
}

/** Adds up the entries without reading their content, so that a parcel that is over a limit is refused at once. */
async function measure(
  walk: Walk,
  notes: Notes,
  { signal, progress }: TaskContext,
): Promise<{ contentBytes: number; isPrivate: boolean; items: Map<string, Item> }> {
  const items = new Map<string, Item>();
  let isPrivate = false;
  let bytes = 0;
  let entries = 0;
  for await (const entry of walk((note) => notes.add(note))) {
    throwIfCancelled(signal);
    bytes += entry.size;
    const [name] = entry.path.split('/', 1);
    const item = items.get(name) ?? { bytes: 0, entries: 0, isFolder: entry.type === 'directory' };
    items.set(name, { ...item, bytes: item.bytes + entry.size, entries: item.entries + 1 });
    isPrivate ||= (entry.mode & 0o004) === 0;
    if (bytes > limits.MAX_CONTENT_BYTES)
      throw new AldisError('limit', `There is too much to send: ${limits.CONTENT_LIMIT_TEXT}.`);
    if (++entries > limits.MAX_ENTRIES)
      throw new AldisError('limit', `There is too much to send: ${limits.ENTRY_LIMIT_TEXT}.`);
    progress({ label: 'Listing files', done: entries, total: 0 });
  }
  if (entries === 0) throw new AldisError('usage', ['There is nothing to send.', ...notes.list()].join(' '));
  return { contentBytes: bytes, isPrivate, items };
}

async function pack(
  walk: Walk,
  request: SpoolRequest,
  contentBytes: number,
  context: TaskContext,
): Promise<Spool> {
  const { identity, alias, encryption } = request;
  const { storage, tasks, signal, progress } = context;
  const folder = storage.scratch(OUTBOX);
  const key = encryption ? null : freshKey();
  const list: SpoolList = { version: 1, blocks: [] };
  const writer = new EncryptedWriter(storage, { path: blocksPath(folder), key });
  const helpers = new ThreadPool(tasks, contentBytes > PARALLEL_BYTES ? tasks.cores - 1 : 0);
  async function store(block: PackedBlock, bytes: Uint8Array): Promise<void> {
    list.blocks.push({ ...block, ...(await writer.append(bytes)) });
  }
  try {
    await packEntries(walk(), contentBytes, store, {
      identity,
      alias,
      encryption,
      signal,
      compressor:
        helpers.size > 0
          ? (job) =>
              helpers.run(stationTasks.compressPiece, job, { transfer: [job.piece.buffer as ArrayBuffer] })
          : undefined,
      onProgress: (done) =>
        progress({ label: 'Packing', done: Math.min(done, contentBytes), total: contentBytes }),
    });
    await storage.write(listPath(folder), utf8(JSON.stringify(list)), { durable: false });
    return { folder, key };
  } catch (error) {
    await storage.remove(folder);
    throw toAldisError(error, 'pack the transfer into the outbox');
  } finally {
    await helpers.close();
  }
}

async function resumeOrPack(
  walk: Walk,
  request: SpoolRequest,
  encryption: Encryption,
  contentBytes: number,
  context: TaskContext,
): Promise<{ spool: Spool; resumed: boolean }> {
  const { storage } = context;
  const nameNow = (): Promise<string> => nameForKept(walk(), request, contentBytes, context);
  const name = await nameNow();
  const earlier = await findKept(storage, name, encryption);
  if (earlier) {
    await redateSpool(storage, earlier, request.identity);
    return { spool: { folder: earlier, key: null }, resumed: true };
  }
  const { folder } = await pack(walk, request, contentBytes, context);
  // If the files changed during packing, the name describes other content, and a later send would reuse the wrong parcel.
  if (name !== (await nameNow())) {
    await storage.remove(folder);
    throw new AldisError(
      'io',
      'The files changed while they were being read. Send them again once they are at rest.',
    );
  }
  const kept = `${OUTBOX}/${name}-${toHex(randomBytes(4))}`;
  await storage.move(folder, kept);
  return { spool: { folder: kept, key: null }, resumed: false };
}
