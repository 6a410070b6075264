import { extname } from 'node:path';
import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import { CONTENT_AREA, HEADER_HEIGHT, MAX_PAGES } from '../../../../core/paper/sheet.ts';
import { QUIET_MODULES, sizeOfVersion } from '../../../../core/qr/dimensions.ts';
import { drawBytes, type Modules } from '../../../../core/qr/draw.ts';
import { withQuietZone } from '../../../../core/qr/image.ts';
import { versionFor } from '../../../../core/qr/template.ts';
import { enlarge } from '../../../../core/screen/frames.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { plural } from '../../../../core/text.ts';
import { lumaAsPng } from '../../images/sharp.ts';
import { type Output, produceFile, startNumberedFiles, writeOutput } from '../../system/output.ts';
import { hideInCover } from '../picture/cover.ts';
import type { ForeignData } from './encode-tasks.ts';

const PNG_MODULE_PIXELS = 6;
const PRINTED_MODULE_DOTS = { several: 10, one: 24 };

export interface OutputRequest {
  encoded: ForeignData;
  /** The path selects the form: a .pdf, a .png, a folder of PNGs if it ends in a slash, or else the raw bytes. */
  output: Output;
  title: string;
  /** The format's name, for the header of a printed page. */
  description: string;
  /** A picture to hide the data in, with the passphrase if there is one. The output is then a PNG. */
  cover?: string;
  passphrase?: string;
}

function asPng(code: Modules): Promise<Uint8Array> {
  const grid = withQuietZone(code);
  const side = grid.width * PNG_MODULE_PIXELS;
  return lumaAsPng(enlarge(grid, PNG_MODULE_PIXELS, { width: side, height: side }));
}

async function writePdf(
  { encoded, output, title, description }: OutputRequest,
  size: number,
  count: number,
  draw: (index: number) => Modules,
): Promise<void> {
  const { PdfSheets } = await import('../paper/pdf-sheets.ts');
  const dots = count === 1 ? PRINTED_MODULE_DOTS.one : PRINTED_MODULE_DOTS.several;
  // Each code gets a full quiet zone of its own, because other tools' readers may need it.
  const pitch = (size + 2 * QUIET_MODULES) * dots;
  const columns = Math.max(1, Math.floor(CONTENT_AREA.width / pitch));
  const perPage = columns * Math.floor((CONTENT_AREA.height - HEADER_HEIGHT) / pitch);
  const pages = Math.ceil(count / perPage);
  if (pages > MAX_PAGES)
    throw new AldisError('limit', `This would take ${pages} pages, and the limit is ${MAX_PAGES}.`);
  await produceFile(output, (sink) => {
    const sheets = new PdfSheets(sink, 'a4', title);
    for (let i = 0; i < count; i++) {
      const cell = i % perPage;
      const facts = `${description}, in ${plural(count, 'code')}. Every code is needed: this format has no repair.`;
      if (cell === 0)
        sheets.addPage(`Page ${i / perPage + 1} of ${pages}`, [
          facts,
          encoded.signer ? `Ed25519 key ${encoded.signer}` : 'Unsigned',
        ]);
      sheets.code(
        draw(i),
        (cell % columns) * pitch,
        HEADER_HEIGHT + QUIET_MODULES * dots + Math.floor(cell / columns) * pitch,
        dots,
      );
    }
    return sheets.end();
  });
}

export async function writeForeign(request: OutputRequest, { signal, progress }: TaskContext): Promise<void> {
  const { encoded, output, cover, passphrase } = request;
  if (cover) {
    const hidden = { kind: 'dot-records', bytes: encoded.bytes } as const;
    return writeOutput(output, await hideInCover(hidden, cover, passphrase, signal));
  }
  const { path } = output;
  const { codes, level } = encoded;
  const form = /[\\/]$/.test(path) ? 'folder' : extname(path).toLowerCase();
  if (!['folder', '.pdf', '.png'].includes(form)) return writeOutput(output, encoded.bytes);
  if (!codes)
    throw new AldisError(
      'usage',
      'A chain or a frame is a plain file. For QR codes, use the binary or nested form.',
    );
  const version = versionFor(codes[0].length, level);
  if (!version)
    throw new AldisError('limit', `${plural(codes[0].length, 'byte')} is more than one QR code holds.`);
  const draw = (i: number): Modules => {
    throwIfCancelled(signal);
    progress({ label: 'Drawing codes', done: i, total: codes.length });
    return drawBytes(codes[i], version, level);
  };
  if (form === '.pdf') return writePdf(request, sizeOfVersion(version), codes.length, draw);
  if (form === '.png' && codes.length > 1)
    throw new AldisError(
      'usage',
      `This takes ${codes.length} codes. Write them to a .pdf, or to a folder, with a slash at its end.`,
    );
  if (form === '.png') return writeOutput(output, await asPng(draw(0)));
  const write = startNumberedFiles(output, /^code-\d{5,}\.png$/);
  for (const i of codes.keys()) write(`code-${String(i + 1).padStart(5, '0')}.png`, await asPng(draw(i)));
}
