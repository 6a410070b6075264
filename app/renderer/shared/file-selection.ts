// Turns dropped, pasted or picked files into paths that the main process can read.

import { AldisError } from '../../../core/errors.ts';
import { recordIfBug } from '../../../core/failures.ts';
import type { JobOptions } from '../../../core/station/model.ts';
import { folderTimes, type PickedItem } from '../../contract/picked-items.ts';
import { call } from '../client.ts';
import { useApp } from './app-store.ts';

const CHUNK_BYTES = 2 ** 21;

/** Must be read from an event before its handler returns, because the browser withholds the files afterwards. */
interface Picked {
  files: File[];
  /** What was dropped, when that includes folders. */
  entries: FileSystemEntry[];
}

export interface LocatedFiles {
  paths: string[];
  /** Deletes the copies, if any were made. */
  release(): void;
}

/** Files that the user has dropped, pasted or picked. */
export interface FileSelection {
  /** Gives the files paths. The browser host must copy them first, which takes a job. */
  locate(job: JobOptions): Promise<LocatedFiles>;
}

/** One selection in a list of files, with the names that the user has since removed from the list. */
export interface Batch {
  selection: FileSelection;
  removed: string[];
}

export function selectionOfDataTransfer(transfer: DataTransfer): FileSelection {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  const picked = {
    files: [...transfer.files],
    entries: entries.some((entry) => entry.isDirectory) ? entries : [],
  };
  return { locate: (job) => locate(picked, job) };
}

export function selectionOfPaths(paths: string[]): FileSelection {
  return { locate: async () => onDisk(paths) };
}

/** Also empties the input, so that picking the same files again raises another change event. */
export function selectFromInput(input: HTMLInputElement, onSelect: (selection: FileSelection) => void): void {
  const files = [...(input.files ?? [])];
  if (files.length > 0) onSelect({ locate: (job) => locate({ files, entries: [] }, job) });
  input.value = '';
}

/** The last part of a path, which is the name that the receiver sees. */
export function baseName(path: string): string {
  const { separator } = useApp.getState().info;
  return (
    path
      .split(separator)
      .flatMap((part) => part.split('/'))
      .findLast(Boolean) ?? path
  );
}

/** Those of a batch's paths that the user has not removed. */
export function remainingPaths({ removed }: Batch, paths: string[]): string[] {
  return paths.filter((path) => !removed.includes(baseName(path)));
}

function onDisk(paths: string[]): LocatedFiles {
  return { paths, release: () => undefined };
}

async function* itemsIn(entry: FileSystemEntry): AsyncGenerator<PickedItem> {
  const path = entry.fullPath.slice(1);
  if (entry.isFile) {
    yield {
      path,
      file: await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
    };
    return;
  }
  yield { path, file: null };
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch()) {
    for (const child of batch) yield* itemsIn(child);
  }
}

async function listItems({ files, entries }: Picked): Promise<PickedItem[]> {
  if (entries.length === 0)
    return files.map((file) => ({ path: file.webkitRelativePath || file.name, file }));
  const items: PickedItem[] = [];
  for (const entry of entries) for await (const item of itemsIn(entry)) items.push(item);
  return items;
}

async function locate(picked: Picked, job: JobOptions): Promise<LocatedFiles> {
  const paths = picked.files.map((file) => window.aldis?.pathOf(file) ?? '');
  if (paths.length > 0 && !paths.includes('')) return onDisk(paths);

  const items = await listItems(picked);
  if (new Set(items.map((item) => item.path)).size < items.length)
    throw new AldisError('usage', 'Two of the files have the same name. Rename one, or choose their folder.');
  if (window.aldisPage) return window.aldisPage.hold(items);
  const batch = crypto.randomUUID();
  const release = (): void => void call('upload.discard', { batch }).catch(recordIfBug);
  const total = items.reduce((bytes, { file }) => bytes + (file?.size ?? 0), 0);
  let done = 0;
  try {
    for (const { path, file } of items) {
      for (let at = 0; file && (at === 0 || at < file.size); at += CHUNK_BYTES) {
        const bytes = new Uint8Array(await file.slice(at, at + CHUNK_BYTES).arrayBuffer());
        await call('upload.write', { batch, path, mtime: Math.max(file.lastModified, 0), bytes }, job);
        done += bytes.length;
        job.onProgress?.({ label: 'Reading files', done, total });
      }
    }
    // Deepest first, because making a folder changes its parent's time.
    for (const [path, mtime] of [...folderTimes(items)].sort(([a], [b]) => b.length - a.length)) {
      await call('upload.write', { batch, path, mtime, bytes: null }, job);
    }
    return { paths: await call('upload.paths', { batch }), release };
  } catch (error) {
    release();
    throw error;
  }
}
