// Which pages of a printout have been read, and where their codes failed.
import { type LumaImage, type Reading, sideOf } from '../qr/image.ts';
import { plural } from '../text.ts';
import { parsePaperCode } from './label.ts';
import { DENSITIES, DPI, PAPERS } from './sheet.ts';

const MAX_PRINTOUTS = 20;
/** A scan a little under the mark is still not what is wrong. */
const DPI_TOLERANCE = 0.9;

export interface PrintoutCoverage {
  printout: string;
  pages: number;
  cells: number;
  columns: number;
  /** The pages seen, in order, each with the cells that it has not yielded. All count from 1. */
  seen: { page: number; unread: number[] }[];
}

export class Coverage {
  private readonly printouts = new Map<
    string,
    Omit<PrintoutCoverage, 'seen'> & { read: Map<number, Set<number>> }
  >();

  add(code: Uint8Array): void {
    const label = parsePaperCode(code)?.label;
    if (!label) return;
    const { printout, page, pages, cell, cells, columns } = label;
    const entry = this.printouts.get(printout) ?? { printout, pages, cells, columns, read: new Map() };
    if (this.printouts.size >= MAX_PRINTOUTS && !this.printouts.has(printout)) return;
    this.printouts.set(printout, entry);
    if (page <= entry.pages) entry.read.set(page, (entry.read.get(page) ?? new Set()).add(cell));
  }

  clear(): void {
    this.printouts.clear();
  }

  report(): PrintoutCoverage[] {
    return [...this.printouts.values()].map(({ read, ...printout }) => ({
      ...printout,
      seen: [...read]
        .sort(([a], [b]) => a - b)
        .map(([page, cells]) => ({ page, unread: upTo(printout.cells).filter((cell) => !cells.has(cell)) })),
    }));
  }
}

function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i + 1);
}

export function unseenPages({ pages, seen }: PrintoutCoverage): number[] {
  return upTo(pages).filter((page) => !seen.some((other) => other.page === page));
}

export function describeCoverage(coverage: PrintoutCoverage): string[] {
  const { pages, cells, columns, seen } = coverage;
  const lines = seen.map(({ page, unread }) => {
    const places = unread.map(
      (cell) => `row ${Math.ceil(cell / columns)} column ${((cell - 1) % columns) + 1}`,
    );
    const failures =
      unread.length > 0 && unread.length <= cells / 2 ? `; failed at ${places.join(', ')}` : '';
    return `Page ${page} of ${pages}: read ${cells - unread.length} of ${plural(cells, 'code')}${failures}.`;
  });
  const unseen = unseenPages(coverage);
  return unseen.length > 0
    ? [...lines, `Not seen: ${unseen.length === 1 ? 'page' : 'pages'} ${unseen.join(', ')}.`]
    : lines;
}

/** A light border around a darker middle, in the shape of a sheet. */
function looksLikePage({ data, width, height }: LumaImage): boolean {
  const shape = Math.max(width, height) / Math.min(width, height);
  const mean = (points: (t: number) => [number, number][]): number => {
    const values = upTo(199).flatMap((i) =>
      points(i / 200).map(([x, y]) => data[Math.floor(y * height) * width + Math.floor(x * width)]),
    );
    return values.reduce((a, b) => a + b) / values.length;
  };
  const border = mean((t) => [
    [t, 0.01],
    [t, 0.99],
    [0.01, t],
    [0.99, t],
  ]);
  const middle = mean((t) => [
    [0.25 + t / 2, 0.25 + t / 2],
    [0.25 + t / 2, 0.75 - t / 2],
  ]);
  return shape > 1.2 && shape < 1.55 && border > 170 && middle < 0.85 * border;
}

/** Says so when a page went mostly unread because it was scanned too coarsely. */
export function coarseScanAdvice(image: LumaImage, { codes }: Reading): string | null {
  const about = (dpi: number): string => `about ${Math.round(dpi / 10) * 10} dpi`;
  const { standard, dense } = DENSITIES;
  if (codes.length > 0) {
    const code = parsePaperCode(codes[0].bytes);
    if (!code || codes.length > 0.8 * code.label.cells) return null;
    const { grid, scanDpi } = code.isDense ? dense : standard;
    const dpi = ((sideOf(codes[0].corners) / codes[0].size) * DPI) / grid.moduleDots;
    return dpi < DPI_TOLERANCE * scanDpi ? `${about(dpi)}; needs ${scanDpi}` : null;
  }
  if (!looksLikePage(image)) return null;
  const dpi = (Math.min(image.width, image.height) * DPI) / PAPERS.a4.width;
  if (dpi < DPI_TOLERANCE * standard.scanDpi)
    return `${about(dpi)}; needs ${standard.scanDpi}, or ${dense.scanDpi} for a dense page`;
  return dpi < DPI_TOLERANCE * dense.scanDpi
    ? `${about(dpi)}; needs ${dense.scanDpi} if it is a dense page`
    : null;
}
