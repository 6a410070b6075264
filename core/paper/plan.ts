// How many pages a parcel takes, and what goes in each cell.
import { sum } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import { distinct } from '../parcel/block.ts';
import type { PackedBlock } from '../parcel/pack.ts';
import { symbolCount, symbolsThatFit } from '../parcel/packet.ts';
import { byteCapacity, dataCodewords } from '../qr/template.ts';
import { allot, type Need } from './allotment.ts';
import { DENSE_LABEL_BYTES, TEXT_LABEL_CHARACTERS } from './label.ts';
import { COPIES, COPY_GRIDS, DENSITIES, type Density, type Grid, MAX_PAGES } from './sheet.ts';

const DEFAULT_SPARE_SHARE = 1 / 5;
const DENSER: Record<Density, Density[]> = { standard: ['compact', 'dense'], compact: ['dense'], dense: [] };

/** One code: a keeper's share, or the `number`th of a block's codes, from 0. */
export type Slot<Block> = 'share' | { block: Block; number: number; serial: number };

export interface PaperPlan<Block = PackedBlock> {
  /** Whether the codes hold text, which stock tools can restore. */
  isText: boolean;
  grid: Grid;
  symbolsPerCode: number;
  pages: number;
  /** Any this many pages may be lost. */
  spare: number;
  /** Each page's cells. A slot's `serial` is its place, from 1, among those that the recipe joins, or else 0. */
  slots: Slot<Block>[][];
  sources: Sources;
}

/** Where the codes that the recipe joins are: on the first pages, and in the same run of cells on each. */
export interface Sources {
  total: number;
  pages: number;
  /** The cells of a page that come before the manifest's, the manifest's, and those after it that may hold data. */
  before: number;
  ofManifest: number;
  perPage: number;
  /** Their serials rise from cell to cell, as they do unless several blocks take turns. */
  isInOrder: boolean;
}

function symbolsIn({ version, level }: Grid, isText: boolean): number {
  if (!isText) return symbolsThatFit(byteCapacity(version, level) - DENSE_LABEL_BYTES);
  // Alphanumeric mode has at most 17 bits of header, and takes 11 bits for two characters.
  const characters = 2 * Math.floor((8 * dataCodewords(version, level) - 17) / 11) - TEXT_LABEL_CHARACTERS;
  return symbolsThatFit(5 * Math.floor(characters / 8));
}

/** The manifest's, then the data's in the order that it is joined, then the rest. */
function needsOf<Block extends PackedBlock>(
  blocks: readonly Block[],
  grid: Grid,
  isText: boolean,
): Need<Block>[] {
  const withRole = (...roles: PackedBlock['role'][]): Block[] =>
    blocks.filter(({ role }) => roles.includes(role));
  // The recipe joins what is printed, so for it a block that occurs twice is printed twice.
  const data = isText ? withRole('data') : distinct(withRole('data'));
  let serials = 0;
  return [...withRole('manifest'), ...data, ...withRole('table', 'index')].map((block) => {
    const sourceCodes = Math.ceil(symbolCount(block.length) / symbolsIn(grid, isText));
    const isJoined = block.role === 'manifest' || block.role === 'data';
    const firstSerial = isJoined ? serials + 1 : 0;
    serials += isJoined ? sourceCodes : 0;
    return { block, sourceCodes, firstSerial };
  });
}

function slotOf<Block>({ block, sourceCodes, firstSerial }: Need<Block>, number: number): Slot<Block> {
  return { block, number, serial: firstSerial > 0 && number < sourceCodes ? firstSerial + number : 0 };
}

function sourceSlots<Block>(needs: Need<Block>[]): Slot<Block>[] {
  return needs.flatMap((need) =>
    Array.from({ length: need.sourceCodes }, (_, number) => slotOf(need, number)),
  );
}

/** Null for a parcel that one row of codes cannot hold. */
function inCopies<Block extends PackedBlock>(
  blocks: readonly Block[],
  hasShare: boolean,
  spare: number,
): PaperPlan<Block> | null {
  const { columns, rows } = COPIES;
  for (const grid of COPY_GRIDS) {
    const needs = needsOf(blocks, grid, true);
    const total = sum(needs.map(({ sourceCodes }) => sourceCodes));
    const before = Number(hasShare);
    if (before + total > columns || needs.length > 2) continue;
    const codes: Slot<Block>[] = [...(hasShare ? (['share'] as const) : []), ...sourceSlots(needs)];
    // Each row starts further on, so that a code's copies lie in different columns and on no straight line.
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

/** Every page starts with the manifest, and has a share in its first and last cells. Null over the limit of pages. */
function withRepair<Block extends PackedBlock>(
  blocks: readonly Block[],
  density: Density,
  grid: Grid,
  hasShare: boolean,
  spare: number,
): PaperPlan<Block> | null {
  const isText = density === 'standard';
  const [manifest, ...needs] = needsOf(blocks, grid, isText);
  const share: Slot<Block>[] = hasShare ? ['share'] : [];
  const head = [...share, ...sourceSlots([manifest])];
  const perPage = grid.columns * grid.rows - head.length - share.length;
  const allotted = allot(manifest, needs, { ...DENSITIES[density], perPage, spare, wantsCopies: isText });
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

/** Without `spare`, a parcel of several pages gets about a fifth extra. A small one is in copies at any density. */
export function planPaper<Block extends PackedBlock>(
  blocks: readonly Block[],
  density: Density,
  spare?: number,
  hasShare = false,
): PaperPlan<Block> {
  const small = inCopies(blocks, hasShare, spare ?? 0);
  if (small) return small;
  const { grid } = DENSITIES[density];
  // A row less leaves room for the recipe in readable type. With shares the recipe is too long to do without it.
  const roomy = { ...grid, rows: grid.rows - 1 };
  const grids = density !== 'standard' ? [grid] : hasShare ? [roomy] : [roomy, grid];

  function fit(lostPages: number): PaperPlan<Block> {
    const plans = grids.flatMap((each) => withRepair(blocks, density, each, hasShare, lostPages) ?? []);
    if (plans.length > 0) return plans.reduce((best, plan) => (plan.pages < best.pages ? plan : best));
    const denser = DENSER[density].find((other) =>
      withRepair(blocks, other, DENSITIES[other].grid, hasShare, lostPages),
    );
    const hint = denser ? ` It would fit at the ${denser} density.` : ' Print less at a time.';
    throw new AldisError('limit', `This would take more than the limit of ${MAX_PAGES} pages.${hint}`);
  }

  if (spare !== undefined) return fit(spare);
  const bare = fit(0);
  return bare.pages === 1 ? bare : fit(Math.max(1, Math.round(bare.pages * DEFAULT_SPARE_SHARE)));
}
