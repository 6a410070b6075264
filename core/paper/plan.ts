// How many pages a parcel takes, and what goes in each cell.
import { sum } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import { distinctBlocks } from '../parcel/block.ts';
import type { PackedBlock } from '../parcel/pack.ts';
import { symbolCount, symbolsThatFit } from '../parcel/packet.ts';
import { byteCapacity, dataCodewords } from '../qr/template.ts';
import { allocateCodes, type BlockCodes } from './code-allocation.ts';
import { DENSE_LABEL_BYTES, TEXT_LABEL_CHARACTERS } from './label.ts';
import { COPY_GRIDS, COPY_LAYOUT, DENSITIES, type Density, type Grid, MAX_PAGES } from './sheet.ts';

const DEFAULT_SPARE_FRACTION = 1 / 5;
const DENSER: Record<Density, Density[]> = { standard: ['compact', 'dense'], compact: ['dense'], dense: [] };

/** One code: a keeper's share, or the `number`th of a block's codes, from 0. */
export type Cell<Block> = 'share' | { block: Block; number: number; serial: number };

export interface PaperPlan<Block = PackedBlock> {
  /** Whether the codes hold text, which the restore recipe can read with standard tools. */
  isText: boolean;
  grid: Grid;
  symbolsPerCode: number;
  pages: number;
  /** Any this many pages may be lost. */
  spare: number;
  /** Each page's cells. `serial` is a code's place, from 1, among those that the recipe joins, or else 0. */
  slots: Cell<Block>[][];
  sources: RecipeCells;
}

/** Where the codes that the recipe joins are: on the first pages, and in the same run of cells on each. */
export interface RecipeCells {
  total: number;
  pages: number;
  /** Cell counts for each page: before the manifest, of the manifest, and (`perPage`) available for data. */
  before: number;
  ofManifest: number;
  perPage: number;
  /** Whether the serials rise from cell to cell. They do unless several data blocks are interleaved. */
  isInOrder: boolean;
}

function symbolsIn({ version, level }: Grid, isText: boolean): number {
  if (!isText) return symbolsThatFit(byteCapacity(version, level) - DENSE_LABEL_BYTES);
  // Alphanumeric mode has at most 17 bits of header, and takes 11 bits for two characters.
  const characters = 2 * Math.floor((8 * dataCodewords(version, level) - 17) / 11) - TEXT_LABEL_CHARACTERS;
  return symbolsThatFit(5 * Math.floor(characters / 8));
}

/** Lists the manifest first, then the data blocks in the order that they are joined, then the tables and index. */
function blockCodesOf<Block extends PackedBlock>(
  blocks: readonly Block[],
  grid: Grid,
  isText: boolean,
): BlockCodes<Block>[] {
  const withRole = (...roles: PackedBlock['role'][]): Block[] =>
    blocks.filter(({ role }) => roles.includes(role));
  // The recipe only concatenates what is printed, so a text printout repeats a block that occurs twice.
  const data = isText ? withRole('data') : distinctBlocks(withRole('data'));
  let serials = 0;
  return [...withRole('manifest'), ...data, ...withRole('table', 'index')].map((block) => {
    const sourceCodes = Math.ceil(symbolCount(block.length) / symbolsIn(grid, isText));
    const isJoined = block.role === 'manifest' || block.role === 'data';
    const firstSerial = isJoined ? serials + 1 : 0;
    serials += isJoined ? sourceCodes : 0;
    return { block, sourceCodes, firstSerial };
  });
}

function slotOf<Block>({ block, sourceCodes, firstSerial }: BlockCodes<Block>, number: number): Cell<Block> {
  return { block, number, serial: firstSerial > 0 && number < sourceCodes ? firstSerial + number : 0 };
}

function sourceSlots<Block>(needs: BlockCodes<Block>[]): Cell<Block>[] {
  return needs.flatMap((need) =>
    Array.from({ length: need.sourceCodes }, (_, number) => slotOf(need, number)),
  );
}

/** Plans pages on which each row is a whole copy of the parcel. Null if the parcel does not fit in one row. */
function planCopies<Block extends PackedBlock>(
  blocks: readonly Block[],
  hasShare: boolean,
  spare: number,
): PaperPlan<Block> | null {
  const { columns, rows } = COPY_LAYOUT;
  for (const grid of COPY_GRIDS) {
    const needs = blockCodesOf(blocks, grid, true);
    const total = sum(needs.map(({ sourceCodes }) => sourceCodes));
    const before = Number(hasShare);
    if (before + total > columns || needs.length > 2) continue;
    const codes: Cell<Block>[] = [...(hasShare ? (['share'] as const) : []), ...sourceSlots(needs)];
    // Each row is rotated further, so that a code's copies lie in different columns and on no straight line.
    const step = codes.length === columns ? 2 : 1;
    const page = Array.from(
      { length: columns * rows },
      (_, cell) => codes[((cell % columns) + step * Math.floor(cell / columns)) % codes.length],
    );
    return {
      isText: true,
      grid,
      symbolsPerCode: symbolsIn(grid, true),
      pages: spare + 1,
      spare,
      slots: Array.from({ length: spare + 1 }, () => page),
      sources: {
        total,
        pages: 1,
        before,
        ofManifest: needs[0].sourceCodes,
        perPage: page.length,
        isInOrder: true,
      },
    };
  }
  return null;
}

/** Plans pages with the manifest first, and any share in the first and last cells. Null if over the page limit. */
function planWithRepair<Block extends PackedBlock>(
  blocks: readonly Block[],
  density: Density,
  grid: Grid,
  hasShare: boolean,
  spare: number,
): PaperPlan<Block> | null {
  const isText = density === 'standard';
  const [manifest, ...needs] = blockCodesOf(blocks, grid, isText);
  const share: Cell<Block>[] = hasShare ? ['share'] : [];
  const head = [...share, ...sourceSlots([manifest])];
  const perPage = grid.columns * grid.rows - head.length - share.length;
  const allotted = allocateCodes(manifest, needs, {
    ...DENSITIES[density],
    perPage,
    spare,
    wantsCopies: isText,
  });
  if (!allotted) return null;
  const pages = allotted.length / perPage;
  const data = needs.filter(({ firstSerial }) => firstSerial > 0);
  const dataCodes = sum(data.map(({ sourceCodes }) => sourceCodes));
  return {
    isText,
    grid,
    symbolsPerCode: symbolsIn(grid, isText),
    pages,
    spare,
    slots: Array.from({ length: pages }, (_, page) => [
      ...head,
      ...allotted.slice(page * perPage, (page + 1) * perPage).map(([need, number]) => slotOf(need, number)),
      ...share,
    ]),
    sources: {
      total: manifest.sourceCodes + dataCodes,
      pages: Math.ceil(dataCodes / perPage),
      before: share.length,
      ofManifest: manifest.sourceCodes,
      perPage,
      isInOrder: data.length === 1,
    },
  };
}

/**
 * `spare` defaults to about a fifth of the pages, or 0 for one page. A tiny parcel is printed in copies at any
 * density.
 */
export function planPaper<Block extends PackedBlock>(
  blocks: readonly Block[],
  density: Density,
  spare?: number,
  hasShare = false,
): PaperPlan<Block> {
  const small = planCopies(blocks, hasShare, spare ?? 0);
  if (small) return small;
  const { grid } = DENSITIES[density];
  // One row fewer leaves room for the recipe in readable type. The longer recipe for shares always needs that room.
  const roomy = { ...grid, rows: grid.rows - 1 };
  const grids = density !== 'standard' ? [grid] : hasShare ? [roomy] : [roomy, grid];

  function fit(lostPages: number): PaperPlan<Block> {
    const plans = grids.flatMap((each) => planWithRepair(blocks, density, each, hasShare, lostPages) ?? []);
    if (plans.length > 0) return plans.reduce((best, plan) => (plan.pages < best.pages ? plan : best));
    const denser = DENSER[density].find((other) =>
      planWithRepair(blocks, other, DENSITIES[other].grid, hasShare, lostPages),
    );
    const hint = denser ? ` It would fit at the ${denser} density.` : ' Print less at a time.';
    throw new AldisError('limit', `This would take more than the limit of ${MAX_PAGES} pages.${hint}`);
  }

  if (spare !== undefined) return fit(spare);
  const bare = fit(0);
  return bare.pages === 1 ? bare : fit(Math.max(1, Math.round(bare.pages * DEFAULT_SPARE_FRACTION)));
}
