// The run of codes that goes through a printout's pages: all the data first, and then the repair.
import { sum } from '../bytes.ts';
import { type DensityRules, MAX_PAGES } from './sheet.ts';

/** It is on every page, and in a short printout more often than that. */
const LEAST_MANIFESTS = 3;
const OWNER_RANGE = 2 ** 20;

export interface Need<Block> {
  block: Block;
  /** The codes that hold its source symbols. */
  sourceCodes: number;
  /** 0 for a block that the recipe does not join. */
  firstSerial: number;
}

interface Terms extends Omit<DensityRules, 'grid' | 'scanDpi'> {
  perPage: number;
  spare: number;
  /** A single page with room for it has its data twice, since the recipe cannot use repair. */
  wantsCopies: boolean;
}

/** How many of `lost` unreadable codes may fall on a block with this share of all codes: three sigma. */
function lossesFor(share: number, lost: number): number {
  return Math.min(Math.ceil(lost * share + 3 * Math.sqrt(lost * share * (1 - share))), lost);
}

/** Each index as often as its count, and evenly spread, so that a lost page costs every block alike. */
function interleave(counts: number[]): number[] {
  const keys = new Float64Array(sum(counts));
  let at = 0;
  for (const [owner, count] of counts.entries())
    for (let i = 0; i < count; i++)
      keys[at++] = Math.floor(((i + 0.5) / count) * 2 ** 30) * OWNER_RANGE + owner;
  return Array.from(keys.sort(), (key) => key % OWNER_RANGE);
}

/** For each owner, how many of its codes are left after the loss of the pages that hold the most of them. */
function survivors(owners: number[], count: number, { perPage, spare }: Terms): number[] {
  const byPage = Array.from({ length: count }, () => new Int32Array(owners.length / perPage));
  for (const [at, owner] of owners.entries()) if (owner < count) byPage[owner][Math.floor(at / perPage)]++;
  return byPage.map((pages) => sum([...pages.sort().subarray(0, pages.length - spare)]));
}

/** Whole pages of codes, each as its block and its number there. Null if they would be over the limit. */
export function allot<Block>(
  manifest: Need<Block>,
  needs: Need<Block>[],
  terms: Terms,
): [Need<Block>, number][] | null {
  const { perPage, spare, repairsWithAllPages, repairsWithSparesLost, wantsCopies } = terms;
  const total = sum(needs.map(({ sourceCodes }) => sourceCodes));
  if (total > MAX_PAGES * perPage) return null;
  const early = needs.map(({ sourceCodes, firstSerial }) => (firstSerial > 0 ? sourceCodes : 0));
  const data = interleave(early);
  let late = needs.map(({ sourceCodes }) => Math.floor((spare * perPage * sourceCodes) / total));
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
    const extras = needs.map(({ sourceCodes }) => Math.floor(((room - copies) * sourceCodes) / total));
    extras[0] += room - copies - sum(extras);
    const counts = late.map((count, i) => count + extras[i]);
    const owners = [...data, ...interleave([...counts, manifestsFor(pages)])];
    const left = survivors([...owners, ...new Array<number>(copies).fill(needs.length)], needs.length, terms);
    const shortfalls = needs.map(({ sourceCodes }, i) => {
      const extra = (lost: number): number => lossesFor(sourceCodes / total, lost);
      const withAllPages = extra(repairsWithAllPages * pages) - early[i] - counts[i];
      const withSparesLost = extra(repairsWithSparesLost * (pages - spare)) - left[i];
      return Math.max(0, sourceCodes + Math.max(withAllPages, withSparesLost));
    });
    if (sum(shortfalls) === 0) {
      const numbers = new Array<number>(needs.length + 1).fill(0);
      const run = owners.map((owner): [Need<Block>, number] =>
        needs[owner] ? [needs[owner], numbers[owner]++] : [manifest, numbers[owner]++ % manifest.sourceCodes],
      );
      // In reverse, each copy is across the page from its original.
      return [...run, ...run.slice(0, copies).reverse()];
    }
    late = late.map((count, i) => (shortfalls[i] > 0 ? counts[i] + shortfalls[i] : count));
  }
}
