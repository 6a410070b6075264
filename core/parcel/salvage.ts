import { hasCode } from '../errors.ts';
import type { Chunks } from '../streams.ts';
import type { Entry, EntryWithContent } from './entry.ts';
import type { Manifest } from './manifest.ts';
import { SignedIndex } from './signed-index.ts';
import { type AsyncBlockSource, fetchVerified } from './unpack.ts';

/** The entries of an incomplete parcel that verified blocks cover in full. The rest go to `onMissing`. */
export async function* salvageEntries(
  manifest: Manifest,
  source: AsyncBlockSource,
  onMissing: (entry: Entry) => void,
): AsyncGenerator<EntryWithContent> {
  const index = await SignedIndex.read(manifest, source);
  const { pieces } = index;
  const isHeld: boolean[] = [];
  for (const ref of index.blocks)
    isHeld.push(
      await fetchVerified(source, ref).then(
        () => true,
        (error) => (hasCode(error, 'incomplete') ? false : Promise.reject(error)),
      ),
    );

  let open = { number: -1, bytes: new Uint8Array(0) as Uint8Array };
  async function* content(
    first: number,
    last: number,
    start: number,
    end: number,
  ): AsyncGenerator<Uint8Array> {
    for (let number = first; number <= last; number++) {
      if (open.number !== number) open = { number, bytes: await index.piece(number) };
      yield open.bytes.subarray(Math.max(start - pieces[number].offset, 0), end - pieces[number].offset);
    }
  }

  /** Yields each entry with its content, or with null if any of the content is missing. */
  async function* entries(): AsyncGenerator<[Entry, Chunks | null]> {
    let first = 0;
    for await (const record of index.records()) {
      if (!('entry' in record)) continue;
      const { offset, ...entry } = record.entry;
      if (entry.size === 0) {
        yield [entry, []];
        continue;
      }
      while (pieces[first].offset + pieces[first].length <= offset) first++;
      let last = first;
      while (pieces[last].offset + pieces[last].length < offset + entry.size) last++;
      yield [
        entry,
        isHeld.slice(first, last + 1).includes(false)
          ? null
          : content(first, last, offset, offset + entry.size),
      ];
    }
  }

  // A folder whose files are all missing is left out, because it would look like a folder that was sent empty.
  const [lacking, holding] = [new Set<string>(), new Set<string>()];
  for await (const [{ path, type }, chunks] of entries())
    if (type !== 'directory')
      for (const folder of foldersAbove(path)) (chunks ? holding : lacking).add(folder);
  const hasLostAllFiles = (folder: string): boolean => lacking.has(folder) && !holding.has(folder);
  for await (const [entry, chunks] of entries()) {
    if (!chunks) onMissing(entry);
    else if (![entry.path, ...foldersAbove(entry.path)].some(hasLostAllFiles))
      yield { ...entry, content: chunks };
  }
}

function foldersAbove(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}
