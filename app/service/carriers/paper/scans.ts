// What scanners write that is neither a common picture nor a PDF.
import { AldisError } from '../../../../core/errors.ts';
import { decodePnm } from '../../../../core/paper/pnm.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import type { Task } from '../../../../core/station/tasks.ts';
import { formatBytes, plural, quote } from '../../../../core/text.ts';
import { type Content, foundIn, type Input, type InputReader, type Seen } from '../../reading/input.ts';
import { checkPixelCount } from '../../reading/pixel-limit.ts';
import { byName, reportUnread } from '../../reading/read-listed.ts';
import { recogniseAtSight } from '../../reading/recognise.ts';

/** Each is read in memory. */
const MAX_BYTES = 256e6;
const ZIP_LIMITS = { entries: 2000, entryBytes: 128e6, totalBytes: 8e9 };
/** What macOS adds to an archive. */
const CLUTTER = /(^|\/)(__MACOSX\/|\.DS_Store$)|\/$/;
const SKIPPED_NAMED = 3;

async function allOf({ size, bytes, chunks }: Content, remedy: string): Promise<Uint8Array> {
  if (bytes) return bytes;
  if (size > MAX_BYTES)
    throw new AldisError('limit', `it is over the limit of ${formatBytes(MAX_BYTES)}. ${remedy}`);
  const all = new Uint8Array(size);
  let filled = 0;
  for await (const chunk of chunks()) {
    all.set(chunk.subarray(0, size - filled), filled);
    filled = Math.min(size, filled + chunk.length);
  }
  return all.subarray(0, filled);
}

export function pnmFiles(readStill: Task<LumaImage, Seen>): InputReader {
  return {
    bySignature: (start) => (/^503[1-7](0[9ad]|20)(0a|2[03]|3\d|57)/.test(start) ? 'pnm' : undefined),
    readsMemory: true,
    async *read(input, { pool }) {
      let page = 0;
      for (const image of decodePnm(await allOf(input.content, 'Scan in grey, or to PNG'), checkPixelCount)) {
        const index = page++;
        const seeing = pool.run(readStill, image, { transfer: [image.data.buffer as ArrayBuffer] });
        yield { found: seeing.then((seen) => foundIn(input, index, seen)) };
      }
    },
  };
}

/** The archive's files, in order of name. None touches the disk. */
async function* membersOf({ path, content }: Input): AsyncGenerator<{ path: string; open(): Content }> {
  const { unzipSync } = await import('./zip-library.ts');
  const zip = await allOf(content, 'Unpack it, and give the folder');
  const refuse = (code: 'limit' | 'malformed', reason: string): never => {
    throw new AldisError(code, `${reason}. Unpack it yourself, and give the folder`);
  };
  if (zip[6] & 1) refuse('malformed', 'it has a password');
  function unzip(
    isWanted: (entry: { name: string; originalSize: number }, index: number) => boolean,
  ): Uint8Array {
    let index = 0;
    try {
      return Object.values(unzipSync(zip, { filter: (entry) => isWanted(entry, index++) }))[0];
    } catch (error) {
      if (error instanceof AldisError) throw error;
      return refuse('malformed', 'the ZIP is damaged or cut short, or is compressed in an unusual way');
    }
  }
  const entries: { name: string; originalSize: number; index: number }[] = [];
  let total = 0;
  unzip((entry, index) => {
    total += entry.originalSize;
    if (index >= ZIP_LIMITS.entries)
      refuse('limit', `it holds more than ${plural(ZIP_LIMITS.entries, 'file')}`);
    if (total > ZIP_LIMITS.totalBytes)
      refuse('limit', `it unpacks to more than ${formatBytes(ZIP_LIMITS.totalBytes)}`);
    if (!CLUTTER.test(entry.name)) entries.push({ ...entry, index });
    return false;
  });
  for (const { name, originalSize, index } of entries.sort((a, b) => byName(a.name, b.name))) {
    yield {
      path: `${path}/${name}`,
      open(): Content {
        if (originalSize > ZIP_LIMITS.entryBytes)
          refuse(
            'limit',
            `it is over the limit of ${formatBytes(ZIP_LIMITS.entryBytes)} for a file in a ZIP`,
          );
        const bytes = unzip((_, other) => other === index) ?? new Uint8Array(0);
        return { size: bytes.length, bytes, start: () => bytes, chunks: () => [bytes] };
      },
    };
  }
}

export const ZIP_FILES: InputReader = {
  description: 'a ZIP of scans',
  bySignature: (start) => (start.startsWith('504b0304') ? 'zip' : undefined),
  async *read(input, context) {
    const skipped: string[] = [];
    let count = 0;
    for await (const { path, open } of membersOf(input)) {
      count++;
      try {
        const content = open();
        const known = await recogniseAtSight(context.readers, path, content);
        if (!known?.reader.readsMemory) skipped.push(quote(path.slice(input.path.length + 1)));
        else
          for await (const started of known.reader.read({ path, content, kind: known.kind }, context))
            yield { ...started, member: path };
      } catch (error) {
        reportUnread({ path, isNamed: false }, error, context);
      }
    }
    const names =
      skipped.slice(0, SKIPPED_NAMED).join(', ') + (skipped.length > SKIPPED_NAMED ? ' and more' : '');
    const remedy = 'Only pictures, PDFs and .aldis files are read inside a ZIP';
    if (skipped.length === count)
      throw new AldisError('malformed', `it holds no scans${names && `, only ${names}`}. ${remedy}`);
    if (skipped.length > 0) context.onNote(`Skipped ${names} in ${quote(input.path)}. ${remedy}.`);
  },
};
