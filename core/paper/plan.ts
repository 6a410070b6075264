// How many pages a parcel takes, and how many codes each block gets.
import { sum } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import { distinct } from '../parcel/block.ts';
import type { PackedBlock } from '../parcel/pack.ts';
import { PACKET_OVERHEAD, SHARED_SYMBOL_SIZE, symbolCount, symbolsThatFit } from '../parcel/packet.ts';
import {
  byteCapacity,
  dataCodewords,
  type Level,
  MAX_VERSION,
  QUIET_MODULES,
  sizeOf,
} from '../qr/template.ts';
import { DENSE_LABEL_BYTES, TEXT_LABEL_CHARACTERS } from './label.ts';
import { CONTENT, DENSITIES, type Density, type Grid, MAX_PAGES } from './sheet.ts';

const MAX_LARGE_MODULE_DOTS = 40;
/** With a copy on every page, the manifest needs fewer extras than chance alone would ask. */
const MANIFEST_EXTRA_CODES = 2;
const DEFAULT_SPARE_SHARE = 1 / 5;

export interface Allotment<Block> {
  block: Block;
  /** The codes that hold its source symbols, and all its codes. */
  sourceCodes: number;
  codes: number;
}

export interface PaperPlan<Block = PackedBlock> {
  /** Whether the codes hold text, which stock tools can restore. */
  isText: boolean;
  grid: Grid;
  symbolsPerCode: number;
  pages: number;
  /** Any this many pages may be lost. */
  spare: number;
  /** The manifest first, then the data in the order that it is joined. */
  allotments: Allotment<Block>[];
}

function symbolsInText(version: number, level: Level): number {
  // Alphanumeric mode has at most 17 bits of header, and takes 11 bits for two characters.
  const characters = 2 * Math.floor((8 * dataCodewords(version, level) - 17) / 11) - TEXT_LABEL_CHARACTERS;
  return symbolsThatFit(5 * Math.floor(characters / 8));
}

function oneLargeCode<Block extends PackedBlock>(manifest: Block, spare: number): PaperPlan<Block> {
  const symbols = symbolCount(manifest.length);
  const level = symbols * SHARED_SYMBOL_SIZE + PACKET_OVERHEAD < 700 ? 'Q' : 'M';
  let version = 1;
  while (version < MAX_VERSION && symbolsInText(version, level) < symbols) version++;
  const moduleDots = Math.min(
    Math.floor(CONTENT.width / (sizeOf(version) + 2 * QUIET_MODULES)),
    MAX_LARGE_MODULE_DOTS,
  );
  const grid: Grid = { version, level, moduleDots, columns: 1, rows: 1 };
  return {
    isText: true,
    grid,
    symbolsPerCode: symbols,
    pages: spare + 1,
    spare,
    allotments: [{ block: manifest, sourceCodes: 1, codes: spare + 1 }],
  };
}

/** How many of `lost` unreadable codes may fall on a block with this share of all codes: three sigma. */
function lossesFor(share: number, lost: number): number {
  return Math.min(Math.ceil(lost * share + 3 * Math.sqrt(lost * share * (1 - share))), lost);
}

/** The fewest codes, dealt evenly over the pages, of which `needed` survive the loss of any `spare` pages. */
function codesToSurvive(needed: number, pages: number, spare: number): number {
  const rounds = Math.floor((needed - 1) / (pages - spare));
  return needed + spare * (rounds + 1);
}

/** Without `spare`, a parcel of several pages gets about a fifth extra. */
export function planPaper<Block extends PackedBlock>(
  blocks: readonly Block[],
  density: Density,
  spare?: number,
): PaperPlan<Block> {
  const withRole = (...roles: PackedBlock['role'][]): Block[] =>
    blocks.filter((block) => roles.includes(block.role));
  const [manifest] = withRole('manifest');
  if (blocks.length === 1) return oneLargeCode(manifest, spare ?? 0);

  const { grid, repairsWithAllPages, repairsWithSparesLost } = DENSITIES[density];
  const isText = density === 'standard';
  const symbolsPerCode = isText
    ? symbolsInText(grid.version, grid.level)
    : symbolsThatFit(byteCapacity(grid.version, grid.level) - DENSE_LABEL_BYTES);
  // The recipe joins what is printed, so for it a block that occurs twice is printed twice.
  const data = isText ? withRole('data') : distinct(withRole('data'));
  const needs = [manifest, ...data, ...withRole('table', 'index')].map((block) => ({
    block,
    sourceCodes: Math.ceil(symbolCount(block.length) / symbolsPerCode),
  }));
  const total = sum(needs.map((need) => need.sourceCodes));
  const cells = grid.columns * grid.rows;

  function allot(pages: number, lostPages: number): Allotment<Block>[] {
    return needs.map(({ block, sourceCodes }) => {
      const isManifest = block === manifest;
      const extra = (lost: number): number =>
        isManifest ? MANIFEST_EXTRA_CODES : lossesFor(sourceCodes / total, lost);
      const codes = Math.max(
        sourceCodes + extra(repairsWithAllPages * pages),
        codesToSurvive(sourceCodes + extra(repairsWithSparesLost * (pages - lostPages)), pages, lostPages),
        isManifest ? sourceCodes * pages : 0,
      );
      return { block, sourceCodes, codes };
    });
  }

  function fit(lostPages: number): PaperPlan<Block> {
    for (let pages = Math.ceil(total / cells) + lostPages; pages <= MAX_PAGES; pages++) {
      const allotments = allot(pages, lostPages);
      const free = pages * cells - sum(allotments.map(({ codes }) => codes));
      if (free < 0) continue;
      // Room that is left over becomes more repair.
      const extras = allotments.map(({ sourceCodes }) => Math.floor((free * sourceCodes) / total));
      extras[0] += free - sum(extras);
      for (const [i, allotment] of allotments.entries()) allotment.codes += extras[i];
      return { isText, grid, symbolsPerCode, pages, spare: lostPages, allotments };
    }
    const hint = isText ? ' Dense pages hold nine times as much.' : '';
    throw new AldisError('limit', `This would take more than the limit of ${MAX_PAGES} pages.${hint}`);
  }

  if (spare !== undefined) return fit(spare);
  const bare = fit(0);
  return bare.pages === 1 ? bare : fit(Math.max(1, Math.round(bare.pages * DEFAULT_SPARE_SHARE)));
}
