// Every file that the user names as an output is written here, so what may be replaced is decided once.
import * as fs from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import { systemCode, toAldisError } from '../../../core/failures.ts';
import { holdsSecretKey } from '../../../core/identity/key-text.ts';
import { decodeSavedText, quote } from '../../../core/text.ts';
import { requireWithinFatLimit, toFatLimitError } from './disk/fat-limit.ts';
import {
  fileIdOf,
  makeFolder,
  move,
  realPath,
  remove,
  requireRoom,
  scratchPath,
  syncFolder,
} from './disk/files.ts';
import { sleepSync } from './disk/locked-files.ts';
import { SyncingWriter } from './disk/syncing-writer.ts';
import { PrivatePaths } from './private-paths.ts';

/** No key backup is larger than this, as text or as a PDF. */
const MAX_BACKUP_BYTES = 2 ** 18;
export const BACKUP_TITLE = 'Aldis identity: ';

/** Where to write, and which files must not be overwritten. Plain data, so that it can be sent to a worker. */
export interface Output {
  path: string;
  /** The home, whose private files are protected. Null for Aldis's own scratch files, which need no checks. */
  home: string | null;
  /** The ids of the files and folders that the job reads. */
  inputs: string[];
  /** The content is private and not encrypted, so only its owner may read the file. */
  isPrivate?: boolean;
  /** Writes to standard output instead of the path. */
  isStream?: boolean;
}

export interface Sink {
  write(bytes: Uint8Array): void;
  /** Throws before anything is written if the disk cannot hold a file of this size. */
  requireSpace(bytes: number): void;
}

export function outputTo(path: string, home: string, inputs: readonly string[] = []): Output {
  return { path, home, inputs: inputs.flatMap((input) => fileIdOf(input) ?? []) };
}

export function scratchOutput(path: string): Output {
  return { path, home: null, inputs: [], isPrivate: true };
}

/** The output itself if `count` is 1. Otherwise, outputs with -1, -2 and so on before the extension. */
export function numberedOutputs(output: Output, count: number): Output[] {
  if (count === 1) return [output];
  if (output.isStream)
    throw new AldisError('usage', `This writes ${count} files, which standard output cannot take.`);
  const extension = extname(output.path);
  const stem = output.path.slice(0, output.path.length - extension.length);
  return Array.from({ length: count }, (_, i) => ({ ...output, path: `${stem}-${i + 1}${extension}` }));
}

function holdsBackup(path: string): boolean {
  const bytes = fs.readFileSync(path);
  const titles = [Buffer.from(BACKUP_TITLE), Buffer.from(BACKUP_TITLE, 'utf16le').swap16()];
  if (bytes.subarray(0, 4).toString() === '%PDF') return titles.some((title) => bytes.includes(title));
  return holdsSecretKey(decodeSavedText(bytes) ?? bytes.toString('latin1'));
}

function isInside(folders: readonly string[], path: string): boolean {
  const parent = dirname(path);
  return parent !== path && (folders.includes(fileIdOf(parent) ?? '') || isInside(folders, parent));
}

/**
 * Throws unless the path may be overwritten: never an input, a key or its backup, a folder, a device, or the home's
 * state.
 */
export function requireReplaceable({ path, home, inputs, isStream }: Output): void {
  if (isStream || home === null) return;
  new PrivatePaths(home).requireNotPrivate(path);
  const refuse = (reason: string, advice = 'Choose another name.'): never => {
    throw new AldisError('usage', `Cannot write ${quote(path)}: ${reason}. ${advice}`);
  };
  const id = fileIdOf(path);
  if (id === null) return;
  const stats = fs.statSync(path);
  const folder = realPath(dirname(resolve(path)));
  if (stats.isDirectory()) throw new AldisError('io', `Cannot write ${quote(path)}: it is a folder.`);
  if (!stats.isFile() || /^\/(dev(\/fd)?|proc\/.*)$/.test(folder))
    refuse('it is a pipe or a device', 'Name a file, or give - for standard output.');
  if (inputs.includes(id)) refuse('it is one of the input files, which would be lost');
  if ([realPath(path), resolve(folder, 'name')].some((each) => isInside(inputs, each)))
    refuse('it is one of the input files, inside a folder that is being read');
  if (stats.size <= MAX_BACKUP_BYTES && holdsBackup(path))
    refuse('it holds a private key or its backup', 'Choose another name, or delete it first.');
}

/** Writes all the bytes, retrying while a non-blocking pipe is full. */
export function writeToStream(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) {
    try {
      at += fs.writeSync(descriptor, bytes, at);
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') throw toAldisError(error, 'write to standard output');
      sleepSync(1);
    }
  }
}

type Produce<T> = (sink: Sink) => T | Promise<T>;

/** Writes and syncs the file `scratch`, or removes it on failure. */
async function buildAt<T>(scratch: string, output: Output, produce: Produce<T>): Promise<T> {
  const { path } = output;
  const folder = dirname(path);
  makeFolder(folder);
  const wasPrivate = ((fs.statSync(path, { throwIfNoEntry: false })?.mode ?? 0o044) & 0o044) === 0;
  const file = fs.openSync(scratch, 'wx', output.isPrivate || wasPrivate ? 0o600 : 0o666);
  const writer = new SyncingWriter(file);
  let isWhole = false;
  try {
    const result = await produce({
      write: (bytes) => writer.write(bytes),
      requireSpace(bytes): void {
        requireRoom(folder, bytes, quote(path));
        requireWithinFatLimit(file, folder, bytes, path);
      },
    });
    await writer.waitForSync();
    fs.fsyncSync(file);
    isWhole = true;
    return result;
  } catch (error) {
    throw toFatLimitError(error, file, path);
  } finally {
    await writer.waitForSync().catch(() => undefined);
    fs.closeSync(file);
    if (!isWhole) remove(scratch);
  }
}

/**
 * Writes scratch files beside the outputs, and renames them only when all are complete, since part of a set is
 * useless.
 */
export async function produceFiles<T>(
  outputs: readonly Output[],
  produce: (sink: Sink, index: number) => T | Promise<T>,
): Promise<T[]> {
  if (outputs[0].isStream)
    return [await produce({ write: (bytes) => writeToStream(1, bytes), requireSpace: () => undefined }, 0)];
  // All outputs are checked first, so that no work is spent on a set that cannot be finished.
  for (const output of outputs) requireReplaceable(output);
  const built: { scratch: string; path: string; result: T }[] = [];
  let path = '';
  try {
    for (const [i, output] of outputs.entries()) {
      path = output.path;
      const scratch = scratchPath(dirname(path));
      built.push({ scratch, path, result: await buildAt(scratch, output, (sink) => produce(sink, i)) });
    }
    for (const each of built) {
      path = each.path;
      move(each.scratch, path);
    }
    syncFolder(dirname(path));
    return built.map(({ result }) => result);
  } catch (error) {
    for (const { scratch } of built) remove(scratch);
    throw toAldisError(error, `write ${quote(path)}`);
  }
}

export async function produceFile<T>(output: Output, produce: Produce<T>): Promise<T> {
  return (await produceFiles([output], produce))[0];
}

export function writeOutput(output: Output, content: Uint8Array | string): Promise<void> {
  return produceFile(output, (sink) =>
    sink.write(typeof content === 'string' ? Buffer.from(content) : content),
  );
}

/**
 * Prepares a folder for numbered files, and returns a function that writes one. Earlier files that match `pattern`
 * would look like part of the new series, so they are deleted. If any of them is protected, none is deleted.
 */
export function startNumberedFiles(
  output: Output,
  pattern: RegExp,
): (name: string, bytes: Uint8Array) => void {
  const { path: folder, home, isPrivate, isStream } = output;
  if (isStream)
    throw new AldisError('usage', 'This writes a folder of files, which standard output cannot take.');
  if (home !== null) new PrivatePaths(home).requireNotPrivate(folder);
  const earlier = fs
    .readdirSync(makeFolder(folder))
    .filter((name) => pattern.test(name))
    .map((name) => resolve(folder, name));
  for (const path of earlier) requireReplaceable({ ...output, path });
  for (const path of earlier) remove(path);
  return (name, bytes) =>
    fs.writeFileSync(resolve(folder, name), bytes, { flag: 'wx', mode: isPrivate ? 0o600 : 0o666 });
}
