// A page's measurements, in the dots of a 600 dpi printer.

import { QUIET_MODULES, sizeOfVersion } from '../qr/dimensions.ts';
import type { CorrectionLevel } from '../qr/template.ts';

export const DPI = 600;
export const MAX_PAGES = 1000;
export const MAX_SPARE_PAGES = 100;

export const PAPERS = { a4: { width: 4961, height: 7016 }, letter: { width: 5100, height: 6600 } };
export type Paper = keyof typeof PAPERS;

/** The area that is printed on. Centred, it clears a printer's margins on both A4 and Letter. */
export const CONTENT_AREA = { width: 4392, height: 6240 };
/** Includes the column numbers. */
export const HEADER_HEIGHT = 300;
const LEAST_GAP = 30;
export const COVER_PAGES = 2;

export interface Grid {
  version: number;
  level: CorrectionLevel;
  moduleDots: number;
  columns: number;
  rows: number;
}

export interface DensityRules {
  grid: Grid;
  /** How many unreadable codes per page can be repaired: with every page present, and with the spare pages lost. */
  repairsWithAllPages: number;
  repairsWithSparesLost: number;
  scanDpi: number;
}

export const DENSITIES = {
  // 8 dots is the finest that zbarimg, which the restore recipe uses, reads reliably.
  standard: {
    grid: { version: 22, level: 'L', moduleDots: 8, columns: 5, rows: 6 },
    repairsWithAllPages: 6,
    repairsWithSparesLost: 4,
    scanDpi: 300,
  },
  // A fold destroys a row of codes, and a stain up to nine codes.
  compact: {
    grid: { version: 26, level: 'L', moduleDots: 5, columns: 7, rows: 9 },
    repairsWithAllPages: 19,
    repairsWithSparesLost: 8,
    scanDpi: 300,
  },
  dense: {
    grid: { version: 40, level: 'M', moduleDots: 3, columns: 8, rows: 10 },
    repairsWithAllPages: 4,
    repairsWithSparesLost: 3,
    scanDpi: 600,
  },
} satisfies Record<string, DensityRules>;
export type Density = keyof typeof DENSITIES;

/** The grid for a tiny parcel, where each row is a whole copy. Two rows are at the top of the page, two at its foot. */
export const COPY_LAYOUT = { columns: 5, rows: 4 };

/** Grids for copies, the most damage-tolerant first. */
export const COPY_GRIDS: Grid[] = (
  [
    [14, 'M', 11],
    [16, 'L', 10],
    [19, 'L', 9],
    [22, 'L', 8],
  ] as const
).map(([version, level, moduleDots]) => ({
  version,
  level,
  moduleDots,
  columns: COPY_LAYOUT.columns,
  rows: COPY_LAYOUT.rows,
}));

export function isCopyGrid({ columns, rows }: Pick<Grid, 'columns' | 'rows'>): boolean {
  return columns === COPY_LAYOUT.columns && rows === COPY_LAYOUT.rows;
}

export interface PageLayout {
  /** The side of a code. */
  side: number;
  /** Where each column and row starts. */
  lefts: number[];
  tops: number[];
  /** The vertical range that is left for text. */
  textArea: { top: number; bottom: number };
}

export function pageLayoutOf(grid: Grid): PageLayout {
  const side = sizeOfVersion(grid.version) * grid.moduleDots;
  const quiet = QUIET_MODULES * grid.moduleDots;
  const pitch = side + quiet;
  const left = (CONTENT_AREA.width - grid.columns * pitch + quiet) >> 1;
  const lefts = Array.from({ length: grid.columns }, (_, column) => left + column * pitch);
  const upperRows = isCopyGrid(grid) ? grid.rows / 2 : grid.rows;
  const tops = Array.from({ length: grid.rows }, (_, row) =>
    row < upperRows
      ? HEADER_HEIGHT + Math.max(quiet, LEAST_GAP) + row * pitch
      : CONTENT_AREA.height + quiet - (grid.rows - row) * pitch,
  );
  const top = tops[upperRows - 1] + pitch;
  const room = isCopyGrid(grid)
    ? { top: top + quiet, bottom: tops[upperRows] - 2 * quiet }
    : { top, bottom: CONTENT_AREA.height };
  return { side, lefts, tops, textArea: room };
}
