// Decides how many codes each block gets in a printout, and their order: all the data first, then the repair.
import { sum } from '../bytes.ts';
import { type DensityRules, MAX_PAGES } from './sheet.ts';

/** The manifest is on every page. A short printout gets extra copies, so that at least this many survive. */
const LEAST_MANIFESTS = 3;
const OWNER_RANGE = 2 ** 20;

export interface BlockCodes<Block> {
  block: Block;
  /** How many codes its source symbols take. */
  sourceCodes: number;
  /** The recipe serial of the block's first code, or 0 if the restore recipe does not use the block. */
  firstSerial: number;
}

interface AllocationRules extends Omit<DensityRules, 'grid' | 'scanDpi'> {
  perPage: number;
  spare: number;
  /** Prints the data twice if it fits twice on a single page, since the restore recipe cannot use repair symbols. */
  wantsCopies: boolean;
}

/** How many of `lost` unreadable codes may hit a block that has this fraction of all codes: the mean plus 3 sigma. */
function likelyLosses(fraction: number, lost: number): number {
  return Math.min(Math.ceil(lost * fraction + 3 * Math.sqrt(lost * fraction * (1 - fraction))), lost);
}

/** Repeats each index `counts[index]` times, evenly spread, so that a lost page affects all blocks equally. */
function interleave(counts: number[]): number[] {
  const keys = new Float64Array(sum(counts));
  let at = 0;
  for (const [owner, count] of counts.entries())
    for (let i = 0; i < count; i++)
      keys[at++] = Math.floor(((i + 0.5) / count) * 2 ** 30) * OWNER_RANGE + owner;
  return Array.from(keys.sort(), (key) => key % OWNER_RANGE);
}

/** For each block, how many of its codes remain if the `spare` pages that hold the most of them are lost. */
function survivors(owners: number[], count: number, { perPage, spare }: AllocationRules): number[] {
  const byPage = Array.from({ length: count }, () => new Int32Array(owners.length / perPage));
  for (const [at, owner] of owners.entries()) if (owner < count) byPage[owner][Math.floor(at / perPage)]++;
  return byPage.map((pages) => sum([...pages.sort().subarray(0, pages.length - spare)]));
}

/** Fills whole pages. Each code is a block and the code's number within it. Null if over the page limit. */
export function allocateCodes<Block>(
  manifest: BlockCodes<Block>,
  blocks: BlockCodes<Block>[],
  rules: AllocationRules,
): [BlockCodes<Block>, number][] | null {
  const { perPage, spare, repairsWithAllPages, repairsWithSparesLost, wantsCopies } = rules;
  const total = sum(blocks.map(({ sourceCodes }) => sourceCodes));
  if (total > MAX_PAGES * perPage) return null;
  const early = blocks.map(({ sourceCodes, firstSerial }) => (firstSerial > 0 ? sourceCodes : 0));
  const data = interleave(early);
  let late = blocks.map(({ sourceCodes }) => Math.floor((spare * perPage * sourceCodes) / total));
  for (;;) {
    const placed = data.length + sum(late);
    const manifestsFor = (pages: number): number =>
      manifest.sourceCodes * Math.max(0, LEAST_MANIFESTS - (pages - spare));
    let pages = Math.max(Math.ceil(placed / perPage), spare + 1);
    if (placed + manifestsFor(pages) > pages * perPage) pages++;
    if (pages > MAX_PAGES) return null;

    const room = pages * perPage - placed - manifestsFor(pages);
    const copies = wantsCopies && pages === 1 && room >= data.length ? data.length : 0;
    // Room that is left over becomes more repair.
    const extras = blocks.map(({ sourceCodes }) => Math.floor(((room - copies) * sourceCodes) / total));
    extras[0] += room - copies - sum(extras);
    const counts = late.map((count, i) => count + extras[i]);
    const owners = [...data, ...interleave([...counts, manifestsFor(pages)])];
    const left = survivors(
      [...owners, ...new Array<number>(copies).fill(blocks.length)],
      blocks.length,
      rules,
    );
    const shortfalls = blocks.map(({ sourceCodes }, i) => {
      const extra = (lost: number): number => likelyLosses(sourceCodes / total, lost);
      const withAllPages = extra(repairsWithAllPages * pages) - early[i] - counts[i];
      const withSparesLost = extra(repairsWithSparesLost * (pages - spare)) - left[i];
      return Math.max(0, sourceCodes + Math.max(withAllPages, withSparesLost));
    });
    if (sum(shortfalls) === 0) {
      const numbers = new Array<number>(blocks.length + 1).fill(0);
      const run = owners.map((owner): [BlockCodes<Block>, number] =>
        blocks[owner]
          ? [blocks[owner], numbers[owner]++]
          : [manifest, numbers[owner]++ % manifest.sourceCodes],
      );
      // The copies are in reverse order, which puts each on the opposite side of the page from its original.
      return [...run, ...run.slice(0, copies).reverse()];
    }
    late = late.map((count, i) => (shortfalls[i] > 0 ? counts[i] + shortfalls[i] : count));
  }
}
