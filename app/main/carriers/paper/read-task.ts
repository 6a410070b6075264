import type { Seen } from '../../../service/reading/input.ts';
import { readStill } from '../../images/read-codes.ts';
import { renderPdfPage } from './pdf-pages.ts';
export async function readPdfPage({ path, page }: { path: string; page: number }): Promise<Seen> {
  return readStill(await renderPdfPage(path, page));
}
