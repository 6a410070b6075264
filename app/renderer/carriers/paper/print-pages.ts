// Prints pictures of the PDF's pages at the printer's own resolution. Printing a PDF itself from a page is
// unreliable in Electron and differs between browsers.
import { AldisError } from '../../../../core/errors.ts';
import { DPI, PAPERS, type Paper } from '../../../../core/paper/sheet.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { call } from '../../client.ts';
import { pngUrl } from '../../shared/components/PngImage.tsx';

/** Each page is 35 megapixels, so longer printouts are better printed from the saved PDF. */
export const MAX_PRINTED_PAGES = 30;

export async function printPages(pages: number, paper: Paper, job: JobOptions): Promise<void> {
  const [width, height] = [PAPERS[paper].width / DPI, PAPERS[paper].height / DPI];
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(
    `@page { size: ${width}in ${height}in; margin: 0 } .printout img { width: ${width}in; height: ${height}in }`,
  );
  const printout = Object.assign(document.createElement('div'), { className: 'printout' });
  const clear = (): void => {
    for (const image of printout.querySelectorAll('img')) URL.revokeObjectURL(image.src);
    printout.remove();
  };
  try {
    for (let page = 0; page < pages; page++) {
      job.onProgress?.({ label: 'Preparing pages', done: page, total: pages });
      const image = Object.assign(new Image(), {
        alt: '',
        src: pngUrl(await call('paper.page', { page, dpi: DPI }, { signal: job.signal })),
      });
      printout.append(image);
      await new Promise((loaded, failed) => {
        image.onload = loaded;
        image.onerror = () =>
          failed(new AldisError('io', `Page ${page + 1} could not be drawn. Save the PDF, and print that.`));
      });
    }
  } catch (error) {
    clear();
    throw error;
  }
  document.adoptedStyleSheets = [sheet];
  document.body.append(printout);
  window.addEventListener('afterprint', clear, { once: true });
  window.print();
  await call('paper.printed', {});
}
