// Reads a ZIP of scans in memory.
import { fromUtf8 } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import { isRejectedInput } from '../../../../core/input-errors.ts';
import { formatBytes, plural, quote } from '../../../../core/text.ts';
import { sniffReader } from '../../reading/find-reader.ts';
import type { Input, InputContent, InputReader } from '../../reading/input.ts';
import { compareNames, reportUnreadable } from '../../reading/read-files.ts';
import { readWhole } from './scans.ts';

const ZIP_LIMITS = { entries: 2000, entryBytes: 128e6, totalBytes: 8e9 };
/** Folder entries, and the files that macOS adds to an archive. */
const CLUTTER = /(^|\/)(__MACOSX\/|\.DS_Store$)|\/$/;
const ZIP_END = { mark: 0x06054b50, bytes: 22 };
const ZIP_ENTRY = { mark: 0x02014b50, bytes: 46 };
const SKIPPED_NAMED = 3;

/** fflate does not report encryption, so this reads the flags in the central directory. */
function hasPassword(zip: Uint8Array): boolean {
  const view = new DataView(zip.buffer, zip.byteOffset, zip.length);
  const wordAt = (at: number): number => view.getUint16(at, true);
  let end = zip.length - ZIP_END.bytes;
  while (end >= 0 && view.getUint32(end, true) !== ZIP_END.mark) end--;
  if (end < 0) return false;
  let at = view.getUint32(end + 16, true);
  for (; at + ZIP_ENTRY.bytes <= end && view.getUint32(at, true) === ZIP_ENTRY.mark; ) {
    if (wordAt(at + 8) & 1) return true;
    at += ZIP_ENTRY.bytes + wordAt(at + 28) + wordAt(at + 30) + wordAt(at + 32);
  }
  return false;
}

/** Decodes a name as UTF-8 if possible, since many programs write UTF-8 without setting the ZIP's flag for it. */
function nameOf(written: string): string {
  const codes = [...written].map((character) => character.charCodeAt(0));
  return (codes.every((code) => code < 256) && fromUtf8(Uint8Array.from(codes))) || written;
}

/** The archive's files, in order of name. None is written to the disk. */
async function* membersOf({ path, content }: Input): AsyncGenerator<{ path: string; open(): InputContent }> {
  const { unzipSync } = await import('./zip-library.ts');
  const zip = await readWhole(content, 'Unpack it, and give the folder');
  const refuse = (code: 'limit' | 'malformed', reason: string): never => {
    throw new AldisError(code, `${reason}. Unpack it yourself, and give the folder`);
  };
  if (zip[6] & 1 || hasPassword(zip)) refuse('malformed', 'it has a password');
  function unzip(
    isWanted: (entry: { name: string; originalSize: number }, index: number) => boolean,
  ): Uint8Array {
    let index = 0;
    try {
      return Object.values(unzipSync(zip, { filter: (entry) => isWanted(entry, index++) }))[0];
    } catch (error) {
      if (!isRejectedInput(error)) throw error;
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
    if (!CLUTTER.test(entry.name)) entries.push({ ...entry, name: nameOf(entry.name), index });
    return false;
  });
  for (const { name, originalSize, index } of entries.sort((a, b) => compareNames(a.name, b.name))) {
    yield {
      path: `${path}/${name}`,
      open(): InputContent {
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
        const known = await sniffReader(context.readers, path, content);
        if (!known?.reader.readsMemory) skipped.push(quote(path.slice(input.path.length + 1)));
        else
          for await (const started of known.reader.read({ path, content, kind: known.kind }, context))
            yield { ...started, member: path };
      } catch (error) {
        reportUnreadable({ path, isNamed: false }, error, context);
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
