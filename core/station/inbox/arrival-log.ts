import type { Packet } from '../../parcel/packet.ts';
import { type BlockKey, keyOf } from './block-store.ts';
import type { Inbox } from './inbox.ts';
import type { Transfer } from './transfer.ts';

/**
 * Records which manifests and blocks arrived in one run's input, so that the run saves only the parcels that it was
 * given. Parcels can have blocks in common, so only a manifest shows for certain which parcel is meant.
 */
export class ArrivalLog {
  /** The manifests in each file or film, in the order in which they came. */
  private readonly manifests = new Map<string, Set<BlockKey>>();
  private readonly data = new Set<BlockKey>();
  private readonly unfinishedAtFirst: Set<string>;

  constructor(private readonly inbox: Inbox) {
    this.unfinishedAtFirst = new Set(inbox.list().flatMap(({ id, isComplete }) => (isComplete ? [] : id)));
  }

  get hasManifest(): boolean {
    return this.manifests.size > 0;
  }

  add(packet: Packet, source: string): void {
    if (packet.kind === 'data') this.data.add(keyOf(packet));
    else this.manifests.set(source, (this.manifests.get(source) ?? new Set()).add(keyOf(packet)));
  }

  /** The transfers whose manifests the input carried, each with the first file or film that carried it. */
  announcedTransfers(): Map<Transfer, string> {
    const found = new Map<Transfer, string>();
    for (const [source, keys] of this.manifests)
      for (const transfer of [...keys].flatMap((key) => this.inbox.transferWithManifest(key) ?? []))
        if (!found.has(transfer)) found.set(transfer, source);
    return found;
  }

  /** Whether a film has shown at least one wanted parcel, and every wanted parcel that it has shown is complete. */
  async hasAllWantedFrom(film: string, isWanted: (transfer: Transfer) => Promise<boolean>): Promise<boolean> {
    const shown = [...(this.manifests.get(film) ?? [])].flatMap(
      (key) => this.inbox.transferWithManifest(key) ?? [],
    );
    if (!shown.some(({ isComplete }) => isComplete)) return false;
    const verdicts = await Promise.all(shown.map(isWanted));
    const wanted = shown.filter((_, i) => verdicts[i]);
    return wanted.length > 0 && wanted.every(({ isComplete }) => isComplete);
  }

  /** The transfers that all of the input's data belongs to. */
  candidates(): Transfer[] {
    if (this.data.size === 0) return [];
    return this.inbox.list().filter((transfer) => {
      const claimed = new Set(transfer.claimedKeys());
      return [...this.data].every((key) => claimed.has(key));
    });
  }

  wasUnfinished({ id }: Transfer): boolean {
    return this.unfinishedAtFirst.has(id);
  }

  /** Whether some of the input is part of none of these parcels. */
  hasDataOutside(transfers: readonly Transfer[]): boolean {
    const claimed = new Set(transfers.flatMap((transfer) => transfer.claimedKeys()));
    return [...this.data].some((key) => !claimed.has(key));
  }
}
