// Opening a parcel: to list it, to save it, or to salvage what has arrived.

import { accessSync, constants, lstatSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fromUtf8, utf8 } from '../../../core/bytes.ts';
import { AldisError, throwIfCancelled } from '../../../core/errors.ts';
import type { Secrets } from '../../../core/parcel/encryption.ts';
import { type EntryWithContent, MAX_MESSAGE_BYTES, MESSAGE_NAME } from '../../../core/parcel/entry.ts';
import type { Manifest } from '../../../core/parcel/manifest.ts';
import { salvageEntries } from '../../../core/parcel/salvage.ts';
import { unpackParcel } from '../../../core/parcel/unpack.ts';
import { type Chunks, collect } from '../../../core/streams.ts';
import { linesOf, quote } from '../../../core/text.ts';
import type { Contents, SaveReport } from '../../contract/model.ts';
import { makeFolder, requireRoom } from '../disk.ts';
import { systemCode, toAldisError } from '../failures.ts';
import { Notes } from '../notes.ts';
import { writeToStream } from '../output.ts';
import { Privacy, refusalOf } from '../privacy.ts';
import type { TaskContext } from '../workers/protocol.ts';
import { BlockStore } from './block-store.ts';
import { Extractor } from './extract.ts';
import { entriesWithLocalPieces, type LocalPieces } from './local-pieces.ts';
import { Provenance } from './provenance.ts';
import { Staging } from './staging.ts';
import { Update } from './update.ts';

const MAX_LISTED_ENTRIES = 1000;

export interface OpenRequest {
  home: string;
  manifest: Manifest;
  secrets: Secrets;
}

export interface SaveRequest extends OpenRequest {
  destination: string;
  /** Set to replace files. `isNamed`: the user has named the signer, rather than relying on who sent them before. */
  update?: { isNamed: boolean; localPieces: LocalPieces | null };
}

type Entries = AsyncIterable<EntryWithContent>;

/** Hands each entry to `use`, noting what passes and reporting progress. */
async function survey(
  entries: Entries,
  { manifest }: OpenRequest,
  label: string,
  { signal, progress }: TaskContext,
  use: (entry: EntryWithContent) => Promise<void>,
): Promise<Contents> {
  const contents: Contents = { entries: [], entryCount: 0, contentBytes: 0, message: null };
  const advance = (bytes: number): void => {
    throwIfCancelled(signal);
    contents.contentBytes += bytes;
    progress({ label, done: contents.contentBytes + 512 * contents.entryCount, total: manifest.streamSize });
  };
  async function* counted(content: Chunks): AsyncGenerator<Uint8Array> {
    for await (const chunk of content) {
      advance(chunk.length);
      yield chunk;
    }
  }
  for await (const entry of entries) {
    const { path, type, size } = entry;
    if (contents.entryCount++ < MAX_LISTED_ENTRIES) contents.entries.push({ path, type, size });
    advance(0);
    const isMessage =
      manifest.entryCount === 1 && path === MESSAGE_NAME && type === 'file' && size <= MAX_MESSAGE_BYTES;
    const message = isMessage ? await collect(entry.content) : null;
    if (message) contents.message = fromUtf8(message);
    await use({ ...entry, content: counted(message ? [message] : entry.content) });
  }
  return contents;
}

async function drain({ content }: EntryWithContent): Promise<void> {
  for await (const _chunk of content);
}

function entriesOf({ home, manifest, secrets }: OpenRequest): Entries {
  return unpackParcel(manifest, new BlockStore(home), secrets);
}

/** Checks every hash and lists the contents, writing nothing. */
export function examineParcel(request: OpenRequest, context: TaskContext): Promise<Contents> {
  return survey(entriesOf(request), request, 'Verifying', context, drain);
}

async function commit(
  staging: Staging,
  { home, destination, manifest, update }: SaveRequest,
  notes: Notes,
): Promise<string[]> {
  const names = staging.topLevelNames();
  const privacy = new Privacy(home);
  for (const name of names) privacy.refuse(join(destination, name));
  if (update) {
    const provenance = new Provenance(home, destination);
    const requireSent = provenance.authorize(names, manifest, update.isNamed);
    const changes = await Update.plan(staging.root, destination, (path, target) => {
      requireSent(path);
      if (privacy.isPrivateEntry(target, lstatSync(target))) throw refusalOf(target);
    });
    // Before any file changes, so that a crash midway cannot leave the folder open to an older parcel.
    provenance.record(staging.root, names, manifest, { isUpdate: true });
    changes.apply();
    return names.map((name) => join(destination, name));
  }
  const { paths, created } = await staging.deliver(notes);
  try {
    new Provenance(home, destination).record(destination, created, manifest);
  } catch {
    notes.add(
      'The files are saved, but who sent them could not be recorded, so an update will need the sender named.',
    );
  }
  return paths;
}

async function save(
  request: SaveRequest,
  context: TaskContext,
  open: () => Entries,
  mustStageThere = false,
): Promise<SaveReport> {
  const { home, destination } = request;
  let staging: Staging | undefined;
  let extractor: Extractor | undefined;
  try {
    if (statSync(destination, { throwIfNoEntry: false })?.isFile())
      throw new Error('it is a file, not a folder.');
    new Privacy(home).refuse(destination);
    makeFolder(destination);
    accessSync(destination, constants.W_OK);
    requireRoom(destination, request.manifest.streamSize, 'Saving the parcel');
    const stagesThere = mustStageThere || statSync(home).dev !== statSync(destination).dev;
    // Nothing unverified may touch the user's folder, even under a hidden name.
    if (stagesThere) await survey(open(), request, 'Verifying', context, drain);
    staging = new Staging(home, destination, stagesThere);
    const notes = new Notes();
    const writer = new Extractor(staging.root, staging.rules, notes);
    extractor = writer;
    const contents = await survey(open(), request, 'Saving', context, (entry) => writer.add(entry));
    await writer.finish();
    const leftOut = new Set(writer.leftOut);
    return {
      ...contents,
      entries: contents.entries.filter(({ path }) => !leftOut.has(path)),
      entryCount: contents.entryCount - writer.leftOut.length,
      paths: await commit(staging, request, notes),
      notes: notes.list(),
    };
  } catch (error) {
    // Two mounts of one disk look like one device, yet refuse a move between them.
    if (systemCode(error) !== 'EXDEV' || mustStageThere)
      throw toAldisError(error, `save to ${quote(destination)}`);
  } finally {
    extractor?.close();
    staging?.remove();
  }
  return save(request, context, open, true);
}

export function saveParcel(request: SaveRequest, context: TaskContext): Promise<SaveReport> {
  const local = request.update?.localPieces;
  return save(request, context, () =>
    local ? entriesWithLocalPieces(request.home, request.manifest, local) : entriesOf(request),
  );
}

/** Writes a parcel's one file to standard output, having first verified all of it. */
export async function pourParcel(
  request: OpenRequest & { isTerminal: boolean },
  context: TaskContext,
): Promise<SaveReport> {
  const contents = await examineParcel(request, context);
  const refuse = (reason: string): never => {
    throw new AldisError('usage', `${reason} It is kept in the inbox; give --out DIR.`);
  };
  if (contents.entryCount !== 1 || contents.entries[0].type !== 'file')
    refuse('Standard output takes one file or message, and this parcel holds a folder or several.');
  if (!request.isTerminal) {
    await survey(entriesOf(request), request, 'Writing', context, async ({ content }) => {
      for await (const chunk of content) writeToStream(1, chunk);
    });
  } else if (contents.message === null) refuse('This parcel is a file, which a terminal might obey.');
  else writeToStream(1, utf8(`${linesOf(contents.message).join('\n')}\n`));
  return { ...contents, message: null, paths: ['-'], notes: [] };
}

export async function salvageParcel(
  request: SaveRequest,
  context: TaskContext,
): Promise<SaveReport & { missing: string[] }> {
  let missing: string[] = [];
  const report = await save(request, context, () => {
    missing = [];
    return salvageEntries(request.manifest, new BlockStore(request.home), (entry) =>
      missing.push(entry.path),
    );
  });
  return { ...report, missing };
}
