import { decodePacket } from '../../core/parcel/packet.ts';
import { type BlockKey, keyOf } from '../../core/station/inbox/block-store.ts';
import type { Inbox } from '../../core/station/inbox/inbox.ts';

/** How long a camera must lose sight of a finished parcel before the same codes count as a new transfer. */
const OUT_OF_VIEW_MS = 5000;
const IN_VIEW_MS = 1500;

/**
 * The parcels that were just saved or discarded. A screen or a video goes on showing them, and their packets
 * would otherwise start the same transfer again.
 */
export class FinishedParcels {
  /** For the camera: the blocks of the last finished parcel. */
  private latest = new Set<BlockKey>();
  private ignoredUntil = 0;
  private lastSeenAt = 0;
  /** For each reading of files that is under way: the blocks of all that has finished since it began. */
  private readonly perReading = new Set<Set<BlockKey>>();

  constructor(private readonly inbox: Inbox) {
    inbox.onRemoval(({ keys, isFinished }) => {
      if (!isFinished) return;
      this.latest = new Set(keys);
      this.ignoredUntil = Date.now() + OUT_OF_VIEW_MS;
      for (const finished of this.perReading) for (const key of keys) finished.add(key);
    });
  }

  /** Whether a camera is seeing the last finished parcel just now. */
  get isInView(): boolean {
    return Date.now() - this.lastSeenAt < IN_VIEW_MS;
  }

  /** Lets the camera receive the last finished parcel again, for a user who has asked for whatever comes next. */
  forget(): void {
    this.ignoredUntil = 0;
  }

  /** Whether a packet from a camera belongs to the last finished parcel, which has stayed in view since. */
  ignoresLive(bytes: Uint8Array): boolean {
    const now = Date.now();
    const packet = now < this.ignoredUntil ? decodePacket(bytes) : 'foreign';
    if (typeof packet === 'string' || !this.isUnwanted(this.latest, keyOf(packet))) return false;
    this.ignoredUntil = now + OUT_OF_VIEW_MS;
    this.lastSeenAt = now;
    return true;
  }

  /** Runs `read`, which can ask whether a block belongs to a parcel that has finished since it began. */
  async whileReading<T>(read: (isIgnored: (key: BlockKey) => boolean) => Promise<T>): Promise<T> {
    const finished = new Set<BlockKey>();
    this.perReading.add(finished);
    try {
      return await read((key) => this.isUnwanted(finished, key));
    } finally {
      this.perReading.delete(finished);
    }
  }

  /** Parcels can have blocks in common, so a block that another transfer claims is still wanted. */
  private isUnwanted(finished: Set<BlockKey>, key: BlockKey): boolean {
    return finished.has(key) && !this.inbox.isClaimed(key);
  }
}
