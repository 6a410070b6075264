// A page's measurements, in the dots of a 600 dpi printer.
import type { Level } from '../qr/template.ts';

export const DPI = 600;
export const MAX_PAGES = 1000;
export const MAX_SPARE_PAGES = 100;

export const PAPERS = { a4: { width: 4961, height: 7016 }, letter: { width: 5100, height: 6600 } };
export type Paper = keyof typeof PAPERS;

/** Centred on the page, this is clear of a printer's margins on both papers, so either prints on the other. */
export const CONTENT = { width: 4392, height: 6240 };
export const HEADER_HEIGHT = 300;

export interface Grid {
  version: number;
  level: Level;
  moduleDots: number;
  columns: number;
  rows: number;
}

export interface DensityRules {
  grid: Grid;
  /** Unreadable codes a page that are repaired with every page present, and with the spare pages lost. */
  repairsWithAllPages: number;
  repairsWithSparesLost: number;
  scanDpi: number;
}

export const DENSITIES = {
  // 8 dots is the finest that zbarimg, which the restore recipe uses, reads from a 300 dpi scan.
  standard: {
    grid: { version: 22, level: 'L', moduleDots: 8, columns: 5, rows: 6 },
    repairsWithAllPages: 6,
    repairsWithSparesLost: 4,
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
