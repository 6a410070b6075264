import { getUint } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import type { Found, ReadOptions } from '../../../core/station/inbox/found.ts';
import { STRICTLY } from '../../../core/station/inbox/found.ts';
import type { Station } from '../../../core/station/station.ts';
import { PACKET_FILES } from '../../service/carriers/file/input.ts';
import { pnmFiles } from '../../service/carriers/paper/scans.ts';
import { PDF_SIGNS } from '../../service/carriers/paper/signs.ts';
import { ZIP_FILES } from '../../service/carriers/paper/zip.ts';
import type { ImageKind } from '../../service/carriers/picture/signs.ts';
import { IMAGE_SIGNS } from '../../service/carriers/picture/signs.ts';
import { playedFrames, VIDEO_SIGNS } from '../../service/carriers/screen/input.ts';
import type { Files } from '../../service/files.ts';
import type { Content, InputReader, ReadContext, Seen } from '../../service/reading/input.ts';
import { SNIFF_BYTES, startPages } from '../../service/reading/input.ts';
import {
  KEY_FILES,
  keyTextInCodes,
  keyTextOfBytes,
  MAX_KEY_FILE_BYTES,
} from '../../service/reading/key-text.ts';
import { checkPixelCount } from '../../service/reading/pixel-limit.ts';
import type { Listed } from '../../service/reading/read-listed.ts';
import { byName, readListed, reportUnread } from '../../service/reading/read-listed.ts';
import { recogniseAtSight } from '../../service/reading/recognise.ts';
import { bytesIn, chunkOf, chunksOf } from '../blobs.ts';
import { pageTasks } from '../tasks/page-tasks.ts';
import { download } from './browser-dialogs.ts';
import type { HeldFiles } from './held-files.ts';

async function seePicture(file: Blob, kind: ImageKind, { pool, passphrase }: ReadContext): Promise<Seen> {
  const png = kind === 'png' ? await bytesIn(file) : null;
  if (png && png.length >= 24) checkPixelCount(getUint(png, 16, 4), getUint(png, 20, 4));
  const bitmap = await createImageBitmap(file, { colorSpaceConversion: 'none' }).catch(() => {
    throw new AldisError(
      'malformed',
      `it is damaged, or this browser cannot decode ${kind.toUpperCase()}. Every browser reads PNG and JPEG`,
    );
  });
  try {
    checkPixelCount(bitmap.width, bitmap.height);
    return await pool.run(pageTasks.readPicture, { bitmap, png, kind, passphrase });
  } finally {
    bitmap.close();
  }
}

function readersFor(held: HeldFiles): InputReader[] {
  return [
    {
      ...IMAGE_SIGNS,
      readsMemory: true,
      read: (input, context) =>
        startPages(input, 1, context, () =>
          seePicture(
            input.content.bytes ? new Blob([input.content.bytes as BlobPart]) : held.fileAt(input.path),
            input.kind as ImageKind,
            context,
          ),
        ),
    },
    {
      ...PDF_SIGNS,
      readsMemory: true,
      read() {
        throw new AldisError(
          'malformed',
          'this page does not read PDFs. Scan to JPEG or PNG, take photos of the pages, or use the installed app',
        );
      },
    },
    {
      ...VIDEO_SIGNS,
      async *read(input, context) {
        if ((yield* playedFrames(input, context)) === 0)
          throw new AldisError('malformed', 'this browser cannot play it');
      },
    },
    pnmFiles(pageTasks.readStill),
    ZIP_FILES,
    PACKET_FILES,
  ];
}

function contentOf(file: File): Content {
  return {
    size: file.size,
    start: () => bytesIn(file.slice(0, SNIFF_BYTES)),
    chunks: () => chunksOf(file.size, (offset) => chunkOf(file, offset)),
  };
}

/** The user's files, as a page has them: picked on the way in, and downloaded on the way out. */
export function pageFiles({ tasks, keyring }: Station, held: HeldFiles): Files {
  const readers = readersFor(held);
  const write = async (path: string, text: string): Promise<void> => download(path, new Blob([text]));

  function read(paths: readonly string[], options: ReadOptions): AsyncIterable<Found> {
    const listing: Listed[] = [];
    for (const top of paths) {
      for (const [path, { file }] of held.under(top).sort(([a], [b]) => byName(a, b))) {
        const isNamed = path === top;
        if (file?.size === 0)
          reportUnread({ path, isNamed }, new AldisError('malformed', 'it is empty'), options);
        else if (file) listing.push({ path, isNamed, content: contentOf(file) });
      }
    }
    return readListed(tasks, [...readers, KEY_FILES], listing, options);
  }

  return {
    separator: '/',
    withheld: [],
    leftovers: [],
    // Nothing needs checking, because no path that a page can name leads into the browser's storage.
    admit: () => undefined,
    read,
    async keyText(path, options) {
      const file = held.fileAt(path);
      if (await recogniseAtSight(readers, path, contentOf(file)))
        return keyTextInCodes(path, read([path], { ...options, ...STRICTLY }));
      return keyTextOfBytes(path, file.size <= MAX_KEY_FILE_BYTES ? await bytesIn(file) : null);
    },
    async open(path) {
      const file = held.fileAt(path);
      return { size: file.size, read: (offset, length) => bytesIn(file.slice(offset, offset + length)) };
    },
    write,
    async writeBackup(path, passphrase, onPaper) {
      if (onPaper) throw new AldisError('usage', 'Only the installed app prints a backup.');
      await write(path, await keyring.own.backup(passphrase));
    },
  };
}
