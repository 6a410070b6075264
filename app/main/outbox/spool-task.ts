import { createHmac, randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { sum } from '../../../core/bytes.ts';
import { AldisError, hasCode, throwIfCancelled } from '../../../core/errors.ts';
import { fingerprintOf } from '../../../core/identity/fingerprint.ts';
import type { Identity } from '../../../core/identity/identity.ts';
import { distinct } from '../../../core/parcel/block.ts';
import { decrypt, type Encryption } from '../../../core/parcel/encryption.ts';
import * as limits from '../../../core/parcel/limits.ts';
import { type Manifest, parcelIdOf } from '../../../core/parcel/manifest.ts';
import { packEntries } from '../../../core/parcel/pack.ts';
import { symbolCount } from '../../../core/parcel/packet.ts';
import { writeTar } from '../../../core/parcel/tar.ts';
import type { ParcelSummary } from '../../contract/model.ts';
import { makePrivateFolder, move, remove, scratchPath, setTime } from '../disk.ts';
import { toAldisError } from '../failures.ts';
import { homeFolder } from '../home.ts';
import { Notes } from '../notes.ts';
import type { TaskContext } from '../workers/protocol.ts';
import { WorkerPool } from '../workers/worker-pool.ts';
import { freshKey, SealedWriter } from './sealed-file.ts';
import { nameOf, type Source, walkSources } from './sources.ts';
import type { Spool } from './spool.ts';
import { blocksPath, listPath, manifestOf, openSpool, redateSpool, type SpoolList } from './spool.ts';

/** Below this, starting more threads costs more than it saves. */
const PARALLEL_BYTES = 4 * 2 ** 20;

export interface SpoolRequest {
  home: string;
  sources: Source[];
  withheld?: string[];
  identity: Identity;
  alias?: string;
  encryption?: Encryption;
}

export interface SpooledParcel {
  spool: Spool;
  manifest: Manifest;
  summary: ParcelSummary;
}

/** Packs the sources into the outbox, so that what is sent cannot change while it is being sent. */
export async function spoolParcel(request: SpoolRequest, context: TaskContext): Promise<SpooledParcel> {
  const outbox = homeFolder(request.home, 'outbox');
  const notes = new Notes();
  const { contentBytes, isPrivate } = survey(request, notes, context);
  const sealedName =
    request.encryption && (await nameForSealed(request, request.encryption, contentBytes, context));
  const earlier = sealedName ? await findSealed(outbox, sealedName, request.encryption) : null;
  const key = request.encryption ? null : freshKey();
  let folder = earlier ?? (await pack(outbox, key, request, contentBytes, context));
  if (earlier) redateSpool(earlier, request.identity);
  else if (request.encryption) {
    // Kept under the name of other content, it would one day be sent in that content's place.
    if (sealedName !== (await nameForSealed(request, request.encryption, contentBytes, context))) {
      remove(folder);
      throw new AldisError(
        'io',
        'The files changed while they were being read. Send them again once they are at rest.',
      );
    }
    const kept = join(outbox, `${sealedName}-${randomBytes(4).toString('hex')}`);
    move(folder, kept);
    folder = kept;
  }
  setTime(() => fs.utimesSync(folder, new Date(), new Date()));
  const spool = { folder, key };

  const blocks = openSpool(spool);
  const manifest = manifestOf(blocks);
  const summary: ParcelSummary = {
    id: parcelIdOf(manifest),
    names: request.sources.map(nameOf),
    entryCount: manifest.entryCount,
    contentBytes,
    packedBytes: manifest.joinedSize,
    symbols: sum(distinct(blocks).map((block) => symbolCount(block.length))),
    isTiny: manifest.inline !== null,
    encrypted: manifest.encrypted,
    needsPrivacy: isPrivate && !manifest.encrypted,
    resumed: earlier !== null,
    notes: notes.list(),
  };
  return { spool, manifest, summary };
}

/** Reads no content, so that what is over a limit is refused at once. */
function survey(
  request: SpoolRequest,
  notes: Notes,
  { signal, progress }: TaskContext,
): { contentBytes: number; isPrivate: boolean } {
  let isPrivate = false;
  let bytes = 0;
  let entries = 0;
  for (const entry of walkSources(request.sources, { ...request, onNote: (note) => notes.add(note) })) {
    throwIfCancelled(signal);
    bytes += entry.size;
    isPrivate ||= (entry.mode & 0o004) === 0;
    if (bytes > limits.MAX_CONTENT_BYTES)
      throw new AldisError('limit', `There is too much to send: ${limits.CONTENT_LIMIT_TEXT}.`);
    if (++entries > limits.MAX_ENTRIES)
      throw new AldisError('limit', `There is too much to send: ${limits.ENTRY_LIMIT_TEXT}.`);
    progress({ label: 'Listing files', done: entries, total: 0 });
  }
  if (entries === 0) throw new AldisError('usage', ['There is nothing to send.', ...notes.list()].join(' '));
  return { contentBytes: bytes, isPrivate };
}

async function pack(
  outbox: string,
  key: Uint8Array | null,
  request: SpoolRequest,
  contentBytes: number,
  context: TaskContext,
): Promise<string> {
  const { sources, identity, alias, encryption } = request;
  const spool = makePrivateFolder(scratchPath(outbox));
  const list: SpoolList = { version: 1, blocks: [] };
  const writer = new SealedWriter({ path: blocksPath(spool), key });
  const helpers = new WorkerPool(contentBytes > PARALLEL_BYTES ? availableParallelism() - 1 : 0);
  try {
    await packEntries(
      walkSources(sources, request),
      contentBytes,
      (block, bytes) => {
        list.blocks.push({ ...block, ...writer.append(bytes) });
      },
      {
        identity,
        alias,
        encryption,
        signal: context.signal,
        compressor:
          helpers.size > 0
            ? (job) => helpers.run('compressPiece', job, { transfer: [job.piece.buffer as ArrayBuffer] })
            : undefined,
        onProgress: (done) =>
          context.progress({ label: 'Packing', done: Math.min(done, contentBytes), total: contentBytes }),
      },
    );
    fs.writeFileSync(listPath(spool), JSON.stringify(list));
    return spool;
  } catch (error) {
    remove(spool);
    throw toAldisError(error, 'pack the parcel into the outbox');
  } finally {
    await helpers.close();
  }
}

/**
 * The same for the same content, alias and recipients. It is keyed by the private key so that it says
 * nothing of the content, and leaves the passphrase out so that it offers no way around scrypt.
 */
async function nameForSealed(
  request: SpoolRequest,
  encryption: Encryption,
  total: number,
  context: TaskContext,
): Promise<string> {
  const recipients = 'recipients' in encryption ? encryption.recipients.map(fingerprintOf).sort() : [];
  const digest = createHmac('sha256', request.identity.seed).update(
    JSON.stringify(['aldis-outbox-v1', request.alias ?? '', recipients]),
  );
  let done = 0;
  for await (const chunk of writeTar(walkSources(request.sources, request))) {
    throwIfCancelled(context.signal);
    digest.update(chunk);
    done += chunk.length;
    context.progress({ label: 'Reading', done: Math.min(done, total), total });
  }
  return `sealed-${digest.digest('hex').slice(0, 32)}`;
}

async function findSealed(
  outbox: string,
  name: string,
  encryption: Encryption | undefined,
): Promise<string | null> {
  for (const candidate of fs.readdirSync(outbox).filter((other) => other.startsWith(name))) {
    const spool = join(outbox, candidate);
    try {
      const blocks = openSpool({ folder: spool, key: null });
      const { inline } = manifestOf(blocks);
      for (const block of blocks) block.read();
      if (encryption && 'passphrase' in encryption) {
        // The first chunk comes only if the passphrase is the one it was sealed with.
        const plain = decrypt(
          inline
            ? [inline]
            : blocks
                .filter(({ role }) => role === 'data')
                .slice(0, 1)
                .map((block) => block.read()),
          encryption,
        );
        await plain.next();
        await plain.return(undefined);
      }
      return spool;
    } catch (error) {
      if (!hasCode(error, 'wrong-passphrase')) remove(spool);
    }
  }
  return null;
}
