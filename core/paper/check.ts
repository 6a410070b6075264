// "Check a printout": does it restore, and how much more could be lost before it did not?
import { sum } from '../bytes.ts';
import { AldisError, hasCode } from '../errors.ts';
import { fingerprintOf } from '../identity/fingerprint.ts';
import { distinct, idOf } from '../parcel/block.ts';
import { PacketCollection } from '../parcel/collection.ts';
import { blockListOf, type Manifest } from '../parcel/manifest.ts';
import { type Packet, symbolCount } from '../parcel/packet.ts';
import { readVerified, verifiedBlocks } from '../parcel/unpack.ts';
import { plural } from '../text.ts';
import { Coverage, type PrintoutCoverage } from './coverage.ts';
import { parsePaperCode } from './label.ts';

export interface PrintoutCheck {
  coverage: PrintoutCoverage;
  /** Null when no manifest could be read. */
  fingerprint: string | null;
  /** The signature and every hash check out. */
  restores: boolean;
  /** How many more codes could fail, at worst all in one block. Below zero, how many more are needed. */
  spareCodes: number;
  /** How many of the pages that were seen could be lost, whichever they are. */
  sparePages: number;
}

/** For one block, the distinct codes that each page gave. */
class BlockTally {
  readonly byPage = new Map<number, Set<number>>();
  readonly needed: number;
  readonly isManifest: boolean;

  constructor({ kind, blockLength, symbols, symbolSize }: Packet) {
    this.needed = Math.ceil(symbolCount(blockLength, symbolSize) / (symbols.length / symbolSize));
    this.isManifest = kind === 'manifest';
  }

  get spareCodes(): number {
    return sum([...this.byPage.values()].map((cells) => cells.size)) - this.needed;
  }

  get sparePages(): number {
    let left = this.spareCodes;
    const counts = [...this.byPage.values()].map((cells) => cells.size).sort((a, b) => b - a);
    return Math.max(
      0,
      counts.findIndex((count) => {
        left -= count;
        return left < 0;
      }),
    );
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
  const coverage = new Coverage();
  const packets = new PacketCollection();
  const tallies = new Map<string, BlockTally>();
  let codeBytes = 1;
  for (const code of codes) {
    const parsed = parsePaperCode(code);
    const packet = parsed && packets.add(parsed.packet);
    if (!parsed || !packet || typeof packet === 'string') continue;
    coverage.add(code);
    codeBytes = packet.symbols.length;
    const tally = tallies.get(packet.blockId) ?? new BlockTally(packet);
    tallies.set(packet.blockId, tally);
    tally.byPage.set(
      parsed.label.page,
      (tally.byPage.get(parsed.label.page) ?? new Set()).add(parsed.label.cell),
    );
  }
  const printouts = coverage.report();
  if (printouts.length === 0)
    throw new AldisError('malformed', 'No code of an Aldis printout could be read.');
  if (printouts.length > 1)
    throw new AldisError('usage', `These pages are from ${printouts.length} printouts. Check one at a time.`);

  const [manifest] = packets.manifests();
  const tablesRead = manifest?.tables.every((ref) => packets.read(ref));
  const data =
    tablesRead && !manifest.inline ? blockListOf(manifest, (ref) => readVerified(packets, ref)).data : [];
  const wanted = distinct([...(manifest?.tables ?? []), ...data]);
  const ofManifest = [...tallies.values()].filter((tally) => tally.isManifest);
  const margins = wanted.map(
    (ref) => tallies.get(idOf(ref))?.spareCodes ?? -Math.ceil(ref.length / codeBytes),
  );
  const restores = manifest !== undefined && (await isWhole(manifest, packets));
  const vital = [...ofManifest, ...wanted.flatMap((ref) => tallies.get(idOf(ref)) ?? [])];
  return {
    coverage: printouts[0],
    fingerprint: manifest ? fingerprintOf(manifest.signer) : null,
    restores,
    spareCodes: restores
      ? Math.min(...(wanted.length > 0 ? margins : ofManifest.map((tally) => tally.spareCodes)))
      : Math.min(-1, sum(margins.filter((margin) => margin < 0))),
    sparePages: restores ? Math.min(...vital.map((tally) => tally.sparePages)) : 0,
  };
}

export function describeMargin({
  restores,
  spareCodes,
  sparePages,
  fingerprint,
  coverage,
}: PrintoutCheck): string {
  if (!restores) {
    return `It does not restore yet: ${fingerprint ? `it needs at least ${plural(-spareCodes, 'more code')}` : 'its manifest could not be read'}.`;
  }
  if (coverage.cells === 1)
    return `It restores, and its signature and hashes check out. ${sparePages > 0 ? `Any ${plural(sparePages, 'page')} could be lost.` : 'Its one code has no spare copy.'}`;
  const pages =
    sparePages > 0 ? `any ${plural(sparePages, 'page')} could be lost` : 'no whole page can be lost';
  return `It restores, and its signature and hashes check out. Margin: ${plural(spareCodes, 'more code')} of data could fail; ${pages}.`;
}
