import type { PageResult } from '../../../service/reading/input.ts';
import { readStillImage } from '../../images/read-codes.ts';
import { imageFiltersOn, type PdfFile, renderPdfPage } from './pdf-pages.ts';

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
