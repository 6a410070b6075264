// Checks whether scans of a printout restore, and how many more codes or pages could be lost.
import { sum } from '../bytes.ts';
import { AldisError, hasCode } from '../errors.ts';
import { fingerprintOf } from '../identity/fingerprint.ts';
import { blockIdOf, distinctBlocks } from '../parcel/block.ts';
import { PacketCollection } from '../parcel/collection.ts';
import type { Manifest } from '../parcel/manifest.ts';
import { type Packet, symbolCount } from '../parcel/packet.ts';
import { fetchBlockList, verifiedBlocks } from '../parcel/unpack.ts';
import { plural } from '../text.ts';
import { CoverageTracker, type PrintoutCoverage } from './coverage.ts';
import { type PageLabel, parsePaperCode } from './label.ts';
import { decodeShare, isShareOf, type Share, type ShareSplit, shareInCode, shareSplitOf } from './shares.ts';

export interface PrintoutCheck {
  coverage: PrintoutCoverage;
  /** Null when no manifest could be read. */
  fingerprint: string | null;
  /** The signature and every hash are valid. For a printout in shares, one keeper's set is enough. */
  restores: boolean;
  /** Set for a printout in shares. `read` lists the numbers of the valid shares that were read. */
  shares: (ShareSplit & { read: number[] }) | null;
  /** How many more codes could be lost, even all from one block. If negative, how many more are needed. */
  spareCodes: number;
  /** How many of the scanned pages could be lost, whichever pages they are. */
  sparePages: number;
}

/** Records where each distinct code of one block was read. */
class BlockTally {
  readonly isManifest: boolean;
  private readonly needed: number;
  /** Maps a code's first symbol id to the pages that it is on, and each page to the cells. */
  private readonly places = new Map<number, Map<number, Set<number>>>();

  constructor({ kind, blockLength, symbols, symbolSize }: Packet) {
    this.needed = Math.ceil(symbolCount(blockLength, symbolSize) / (symbols.length / symbolSize));
    this.isManifest = kind === 'manifest';
  }

  add({ firstSymbolId }: Packet, { page, cell }: PageLabel): void {
    const pages = this.places.get(firstSymbolId) ?? new Map<number, Set<number>>();
    this.places.set(firstSymbolId, pages.set(page, (pages.get(page) ?? new Set()).add(cell)));
  }

  /** A code is lost only when all its copies are, so the worst case loses the codes with the fewest copies. */
  get spareCodes(): number {
    const copies = [...this.places.values()].map((pages) => sum([...pages.values()].map(({ size }) => size)));
    const extra = copies.length - this.needed;
    return extra < 0 ? extra : sum(copies.sort((a, b) => a - b).slice(0, extra + 1)) - 1;
  }

  get sparePages(): number {
    const everywhere = [...this.places.values()];
    const countsOf = (pages: number[]): number[] => {
      const counts = new Map<number, number>();
      for (const page of pages) counts.set(page, (counts.get(page) ?? 0) + 1);
      return [...counts.values()].sort((a, b) => b - a);
    };
    const wholePages = countsOf(everywhere.flatMap((pages) => [...pages.keys()])).filter(
      (count) => count >= this.needed,
    );
    let left = everywhere.length - this.needed;
    const byRepair = countsOf(everywhere.map((pages) => Math.min(...pages.keys()))).findIndex((count) => {
      left -= count;
      return left < 0;
    });
    const byCopies =
      everywhere.reduce((fewest, { size }) => Math.min(fewest, size), Number.POSITIVE_INFINITY) - 1;
    return Math.max(0, wholePages.length - 1, byRepair, byCopies);
  }
}

async function isWhole(manifest: Manifest, packets: PacketCollection): Promise<boolean> {
  try {
    for await (const _block of verifiedBlocks(manifest, packets));
    return true;
  } catch (error) {
    if (hasCode(error, 'incomplete')) return false;
    throw error;
  }
}

export async function checkPrintout(codes: readonly Uint8Array[]): Promise<PrintoutCheck> {
  const coverage = new CoverageTracker();
  const packets = new PacketCollection();
  const tallies = new Map<string, BlockTally>();
  const shares: Share[] = [];
  let codeBytes = 1;
  for (const code of codes) {
    const parsed = parsePaperCode(code);
    const share = shareInCode(code);
    if (share) {
      coverage.add(code);
      shares.push(decodeShare(share));
    }
    const packet = parsed && packets.add(parsed.packet);
    if (!parsed || !packet || typeof packet === 'string') continue;
    coverage.add(code);
    codeBytes = packet.symbols.length;
    const tally = tallies.get(packet.blockId) ?? new BlockTally(packet);
    tallies.set(packet.blockId, tally);
    tally.add(packet, parsed.label);
  }
  const printouts = coverage.report();
  if (printouts.length === 0)
    throw new AldisError('malformed', 'No code of an Aldis printout could be read.');
  if (printouts.length > 1)
    throw new AldisError('usage', `These pages are from ${printouts.length} printouts. Check one at a time.`);

  const [manifest] = packets.manifests();
  const tablesRead = manifest?.tables.every((ref) => packets.read(ref));
  const data = tablesRead && !manifest.inline ? (await fetchBlockList(manifest, packets)).data : [];
  const wanted = distinctBlocks([...(manifest?.tables ?? []), ...data]);
  const ofManifest = [...tallies.values()].filter((tally) => tally.isManifest);
  const margins = wanted.map(
    (ref) => tallies.get(blockIdOf(ref))?.spareCodes ?? -Math.ceil(ref.length / codeBytes),
  );
  const split = manifest ? shareSplitOf(manifest) : null;
  const valid = split ? shares.filter((share) => isShareOf(share, manifest)) : [];
  const isAllHere = manifest !== undefined && (await isWhole(manifest, packets));
  const required = [...ofManifest, ...wanted.flatMap((ref) => tallies.get(blockIdOf(ref)) ?? [])];
  return {
    coverage: printouts[0],
    fingerprint: manifest ? fingerprintOf(manifest.signer) : null,
    restores: isAllHere && (!split || valid.length > 0),
    shares: split && {
      ...split,
      read: [...new Set(valid.map(({ number }) => number))].sort((a, b) => a - b),
    },
    spareCodes: isAllHere
      ? Math.min(...(wanted.length > 0 ? margins : ofManifest.map((tally) => tally.spareCodes)))
      : Math.min(-1, sum(margins.filter((margin) => margin < 0))),
    sparePages: isAllHere ? Math.min(...required.map((tally) => tally.sparePages)) : 0,
  };
}

export function describeMargin(check: PrintoutCheck): string {
  const { restores, spareCodes, sparePages, fingerprint, coverage, shares } = check;
  if (!restores && shares && spareCodes >= 0)
    return 'The encrypted archive is whole, but no sound share of it could be read.';
  if (!restores) {
    return `It does not restore yet: ${fingerprint ? `it needs at least ${plural(-spareCodes, 'more code')}` : 'the codes that say what it is could not be read'}.`;
  }
  if (coverage.cells === 1)
    return `It restores, and its signature and hashes check out. ${sparePages > 0 ? `Any ${plural(sparePages, 'page')} could be lost.` : 'Its one code has no spare copy.'}`;
  const pages =
    sparePages > 0 ? `any ${plural(sparePages, 'page')} could be lost` : 'no whole page can be lost';
  const verdict = shares
    ? `The encrypted archive is whole, and so ${shares.read.length > 1 ? 'are shares' : 'is share'} ${shares.read.join(', ')}. Any ${shares.needed} of the ${shares.total} open it.`
    : 'It restores, and its signature and hashes check out.';
  return `${verdict} Margin: ${plural(spareCodes, 'more code')} of data could fail; ${pages}.`;
}
