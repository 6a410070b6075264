import { AldisError } from '../../core/errors.ts';
import { passphraseIn } from '../../core/parcel/encryption.ts';
import type { Outbox, SendRequest } from '../../core/station/outbox/outbox.ts';
import type { SpooledParcel } from '../../core/station/outbox/spool.ts';

/** The parcel that a page has prepared, which any carrier may then send. */
export class Draft {
  private current: { parcel: SpooledParcel; request: SendRequest } | null = null;
  private readonly recorded = new Map<string, 'begun' | 'done'>();
  private readonly cleanUps: (() => unknown)[] = [];

  constructor(private readonly outbox: Outbox) {}

  get parcel(): SpooledParcel {
    return this.prepared.parcel;
  }

  /** What the parcel was made from, for a carrier that has to pack it again with an alias. */
  get request(): SendRequest {
    return this.prepared.request;
  }

  get passphrase(): string | undefined {
    return passphraseIn(this.request.encryption);
  }

  private get prepared(): { parcel: SpooledParcel; request: SendRequest } {
    if (!this.current) throw new AldisError('usage', 'Choose something to send first.');
    return this.current;
  }

  /** Registers what a carrier must undo whenever the parcel is replaced. */
  onReplace(cleanUp: () => unknown): void {
    this.cleanUps.push(cleanUp);
  }

  /** Adds a history entry, once for each carrier. A send that was recorded as unfinished is recorded again when it ends. */
  async noteSent(carrier: string, isUnfinished = false): Promise<void> {
    const { parcel } = this;
    const before = this.recorded.get(carrier);
    if (before === 'done' || (before && isUnfinished)) return;
    this.recorded.set(carrier, isUnfinished ? 'begun' : 'done');
    await this.outbox
      .recordSent(parcel, carrier, isUnfinished || before ? isUnfinished : undefined)
      .catch((error) => {
        this.recorded.delete(carrier);
        throw error;
      });
  }

  async replace(next: { parcel: SpooledParcel; request: SendRequest } | null): Promise<void> {
    const previous = this.current;
    this.current = next;
    this.recorded.clear();
    await Promise.all(this.cleanUps.map((cleanUp) => cleanUp()));
    if (previous) await this.outbox.release(previous.parcel);
  }
}
