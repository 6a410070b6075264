import { plural } from '../text.ts';
import { parsePaperCode } from './label.ts';

const MAX_PRINTOUTS = 20;

export interface PrintoutCoverage {
  printout: string;
  pages: number;
  cells: number;
  columns: number;
  /** The pages seen, in order, each with the cells that it has not yielded. All count from 1. */
  seen: { page: number; unread: number[] }[];
}

export class CoverageTracker {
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
