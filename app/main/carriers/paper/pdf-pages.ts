import { readFileSync, statSync } from 'node:fs';
import { type PDFiumDocument, type PDFiumImageObject, PDFiumLibrary, type PDFiumPage } from '@hyzyla/pdfium';
import { clamp } from '../../../../core/bytes.ts';
import { parsing } from '../../../../core/input-errors.ts';
import { refOf } from '../../../../core/parcel/block.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import type { PageResult } from '../../../service/reading/input.ts';
import { readStillImage } from '../../images/read-codes.ts';
import { lumaAsPng } from '../../images/sharp.ts';
import { bundledWasm } from '../../system/bundled.ts';

const POINTS_PER_INCH = 72;
const PRINT_DPI = 600;
/** Some scanners declare one point for each pixel, which at 600 dpi would make a page of gigapixels. */
const MAX_RENDERED_PIXELS = 80_000_000;

let library: Promise<PDFiumLibrary> | undefined;
let current: { version: string; document: PDFiumDocument } | undefined;

export interface PdfFile {
  path: string;
  /** The content of a PDF that is not on the disk, such as one inside a ZIP. */
  bytes?: Uint8Array;
}

function parsingPdf<T>(call: () => T | Promise<T>): Promise<T> {
  return parsing('the PDF is cut short, damaged or protected', call);
}

async function openDocument({ path, bytes }: PdfFile): Promise<PDFiumDocument> {
  // The modification time alone cannot identify a version of the file, since FAT keeps it only to two seconds.
  const stats = bytes ? null : statSync(path);
  const version = bytes ? refOf(bytes).hash : `${stats?.mtimeMs} ${stats?.size} ${stats?.ino} ${path}`;
  if (current?.version === version) return current.document;
  current?.document.destroy();
  current = undefined;
  library ??= PDFiumLibrary.init({ wasmBinary: bundledWasm('pdfium.wasm') });
  const [pdfium, content] = [await library, bytes ?? readFileSync(path)];
  current = { version, document: await parsingPdf(() => pdfium.loadDocument(content)) };
  return current.document;
}

export async function countPdfPages(file: PdfFile): Promise<number> {
  return (await openDocument(file)).getPageCount();
}

async function openPage(file: PdfFile, number: number): Promise<PDFiumPage> {
  const document = await openDocument(file);
  return parsingPdf(() => document.getPage(number));
}

function imagesOn(page: PDFiumPage): Promise<PDFiumImageObject[]> {
  return parsingPdf(() => [...page.objects()].filter((object) => object.type === 'image'));
}

/** The compression filters of the images on a page, such as `JBIG2`. */
async function imageFiltersOn(file: PdfFile, number: number): Promise<string[]> {
  const images = await imagesOn(await openPage(file, number));
  const pictures = await parsingPdf(() => Promise.all(images.map((image) => image.getImageDataRaw())));
  return [...new Set(pictures.map(({ filters }) => filters.at(-1)?.replace(/Decode$/, '') ?? 'raw'))];
}

/** The longer side of the scan in pixels, or null unless the page is one image of the page's own shape. */
async function scanPixels(page: PDFiumPage): Promise<number | null> {
  const images = await imagesOn(page);
  if (images.length !== 1) return null;
  const { width, height } = await parsingPdf(() => images[0].getImageDataRaw());
  const { originalWidth, originalHeight } = page.getOriginalSize();
  const shape = (a: number, b: number): number => Math.max(a, b) / Math.min(a, b);
  const coversPage = Math.abs(shape(width, height) / shape(originalWidth, originalHeight) - 1) < 0.02;
  return coversPage ? Math.max(width, height) : null;
}

/** Renders at `dpi` if given. Otherwise a scan is rendered at its own resolution, and any other page at 600 dpi. */
async function renderPdfPage(file: PdfFile, number: number, dpi?: number): Promise<LumaImage> {
  const page = await openPage(file, number);
  const { originalWidth, originalHeight } = page.getOriginalSize();
  const pixels = dpi ? null : await scanPixels(page);
  const wanted = pixels
    ? pixels / Math.max(originalWidth, originalHeight)
    : (dpi ?? PRINT_DPI) / POINTS_PER_INCH;
  const scale = clamp(wanted, 0, Math.sqrt(MAX_RENDERED_PIXELS / originalWidth / originalHeight));
  const size = { width: Math.round(originalWidth * scale), height: Math.round(originalHeight * scale) };
  const { data, width, height } = await parsingPdf(() =>
    page.render({ ...size, colorSpace: 'Gray', render: 'bitmap' }),
  );
  return { data, width, height };
}

export async function pageAsPng(request: PdfFile & { page: number; dpi: number }): Promise<Uint8Array> {
  return lumaAsPng(await renderPdfPage(request, request.page, request.dpi));
}

export async function readPdfPage({ page, ...file }: PdfFile & { page: number }): Promise<PageResult> {
  const image = await renderPdfPage(file, page);
  const { data, width, height } = image;
  // PDFium silently omits an image that it cannot decode, so a blank page that holds an image is reported.
  const filters = data.every((level) => level === data[0]) ? await imageFiltersOn(file, page) : [];
  if (filters.length === 0) return readStillImage(image);
  return {
    reading: { width, height, codes: [], unread: [] },
    advice: `shows nothing, though it holds a picture (${filters.join(', ')}). Unless the sheet was blank, that cannot be decoded. Scan to PNG or JPEG, or convert it with pdftoppm.`,
  };
}
