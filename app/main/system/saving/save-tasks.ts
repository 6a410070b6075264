// Tasks that write a parcel's files: a plain save, an update, a salvage, or to standard output.

import { accessSync, constants, lstatSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { utf8 } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import { recordIfBug, systemCode, toAldisError } from '../../../../core/failures.ts';
import type { Entries, OpenRequest, SaveRequest } from '../../../../core/station/inbox/opening.ts';
import {
  discardContent,
  entriesOf,
  examineParcel,
  forEachEntry,
  salvageWith,
} from '../../../../core/station/inbox/opening.ts';
import type { SalvageReport, SaveReport } from '../../../../core/station/model.ts';
import { Notes } from '../../../../core/station/notes.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { linesOf, quote } from '../../../../core/text.ts';
import { makeFolder, requireRoom } from '../disk/files.ts';
import { homeOf } from '../disk-storage.ts';
import { writeToStream } from '../output.ts';
import { PrivatePaths, privatePathError } from '../private-paths.ts';
import { entriesWithLocalPieces, type LocalPieces } from './local-pieces.ts';
import { Provenance } from './provenance.ts';
import { Staging } from './staging.ts';
import { type UnpackedParcel, unpackInto } from './unpack-task.ts';
import { FolderUpdate } from './update.ts';

interface DiskSave extends SaveRequest {
  /** Set to replace existing files. `isNamed` means that the user named the signer, instead of relying on provenance. */
  update?: { isNamed: boolean; localPieces: LocalPieces | null };
  /** False skips the provenance record, which would grow with each file saved. */
  isRecorded?: boolean;
  /** The result of `unpackEarly` for the same manifest and destination. */
  unpacked?: UnpackedParcel | null;
}

async function commit(
  staging: Staging,
  home: string,
  { destination, manifest, update, isRecorded = true }: DiskSave,
  notes: Notes,
): Promise<string[]> {
  const names = staging.topLevelNames();
  const privatePaths = new PrivatePaths(home);
  for (const name of names) privatePaths.requireNotPrivate(join(destination, name));
  if (update) {
    const provenance = new Provenance(home, destination);
    const requireSent = provenance.authorize(names, manifest, update.isNamed);
    const changes = await FolderUpdate.plan(staging.root, destination, (path, target) => {
      requireSent(path);
      if (privatePaths.isPrivateEntry(target, lstatSync(target))) throw privatePathError(target);
    });
    // Recorded before any file changes, so that an older parcel is still refused after a crash midway.
    provenance.record(staging.root, names, manifest, { isUpdate: true });
    changes.apply();
    return names.map((name) => join(destination, name));
  }
  const { paths, created } = await staging.moveToDestination(notes);
  try {
    if (isRecorded) new Provenance(home, destination).record(destination, created, manifest);
  } catch (error) {
    recordIfBug(error);
    notes.add(
      'The files are saved, but who sent them could not be recorded, so an update will need the sender named.',
    );
  }
  return paths;
}

async function save(
  asked: DiskSave,
  context: TaskContext,
  open: () => Entries,
  mustStageAtDestination = false,
): Promise<SaveReport> {
  const home = homeOf(context);
  const destination = resolve(asked.destination);
  const request = { ...asked, destination };
  let staging: Staging | undefined;
  try {
    if (statSync(destination, { throwIfNoEntry: false })?.isFile())
      throw new AldisError('io', `Cannot save to ${quote(destination)}: it is a file, not a folder.`);
    new PrivatePaths(home).requireNotPrivate(destination);
    makeFolder(destination);
    accessSync(destination, constants.W_OK);
    const atDestination = mustStageAtDestination || statSync(home).dev !== statSync(destination).dev;
    const early = atDestination ? null : asked.unpacked;
    if (!early) requireRoom(destination, request.manifest.streamSize, 'Saving the transfer');
    // Nothing unverified may touch the user's folder, even under a hidden name.
    if (atDestination) await forEachEntry(open(), request, 'Verifying', context, discardContent);
    staging = new Staging(home, destination, atDestination, early ?? undefined);
    const { report } = early ?? (await unpackInto(staging, open(), request, context));
    const notes = new Notes();
    const paths = await commit(staging, home, request, notes);
    return { ...report, paths, notes: [...report.notes, ...notes.list()] };
  } catch (error) {
    // Two mounts of one disk have the same device number, yet a rename between them fails with EXDEV. The save is
    // then repeated below, with the staging folder at the destination.
    if (systemCode(error) !== 'EXDEV' || mustStageAtDestination)
      throw toAldisError(error, `save to ${quote(destination)}`);
  } finally {
    staging?.remove();
  }
  return save(request, context, open, true);
}

export function saveParcel(request: DiskSave, context: TaskContext): Promise<SaveReport> {
  const local = request.update?.localPieces;
  return save(request, context, () =>
    local ? entriesWithLocalPieces(context.storage, request.manifest, local) : entriesOf(request, context),
  );
}

/** Writes a parcel's one file to standard output, having first verified all of it. */
export async function writeParcelToStdout(
  request: OpenRequest & { isTerminal: boolean },
  context: TaskContext,
): Promise<SaveReport> {
  const contents = await examineParcel(request, context);
  const refuse = (reason: string): never => {
    throw new AldisError('usage', `${reason} It is kept in the inbox; give --out DIR.`);
  };
  if (contents.entryCount !== 1 || contents.entries[0].type !== 'file')
    refuse('Standard output takes one file or message, and this transfer holds a folder or several.');
  if (!request.isTerminal) {
    await forEachEntry(entriesOf(request, context), request, 'Writing', context, async ({ content }) => {
      for await (const chunk of content) writeToStream(1, chunk);
    });
  } else if (contents.message === null) refuse('This transfer is a file, which a terminal might obey.');
  else writeToStream(1, utf8(`${linesOf(contents.message).join('\n')}\n`));
  return { ...contents, message: null, paths: ['-'], notes: [] };
}

export function salvageParcel(request: SaveRequest, context: TaskContext): Promise<SalvageReport> {
  return salvageWith(request, context, (open) => save(request, context, open));
}
