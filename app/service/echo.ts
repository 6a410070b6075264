import { decodePacket } from '../../core/parcel/packet.ts';
import type { BlockKey } from '../../core/station/inbox/block-store.ts';
import { keyOf } from '../../core/station/inbox/block-store.ts';
import type { Inbox } from '../../core/station/inbox/inbox.ts';

/** How long a camera must lose sight of a finished parcel before the same codes count as a new transfer. */
const ECHO_MS = 5000;
const HEARD_MS = 1500;

/** The last parcel that was saved or discarded, which its sender may go on showing. */
export class Echo {
  private readonly inbox: Inbox;
  private keys = new Set<BlockKey>();
  private until = 0;
  private swallowedAt = 0;

  constructor(inbox: Inbox) {
    this.inbox = inbox;
    inbox.onRemoval(({ keys, isFinished }) => {
      if (!isFinished) return;
      this.keys = new Set(keys);
      this.until = Date.now() + ECHO_MS;
    });
  }

  /** A camera is seeing it just now. */
  get isHeard(): boolean {
    return Date.now() - this.swallowedAt < HEARD_MS;
  }

  /** The user has asked for whatever is shown next. */
  forget(): void {
    this.until = 0;
  }

  /** Whether a camera's packet is only more of it. */
  swallows(bytes: Uint8Array): boolean {
    const now = Date.now();
    const packet = now < this.until ? decodePacket(bytes) : 'foreign';
    if (typeof packet === 'string' || !this.keys.has(keyOf(packet)) || this.inbox.isClaimed(keyOf(packet)))
      return false;
    this.until = now + ECHO_MS;
    this.swallowedAt = now;
    return true;
  }
}
