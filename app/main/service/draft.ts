import { AldisError } from '../../../core/errors.ts';
import type { Outbox } from '../outbox/outbox.ts';
import type { SpooledParcel } from '../outbox/spool-task.ts';

/** The parcel that a page has prepared, which any carrier may then send. */
export class Draft {
  passphrase: string | undefined;
  private current: SpooledParcel | null = null;
  private readonly outbox: Outbox;
  private readonly recorded = new Set<string>();
  private readonly cleanUps: (() => unknown)[] = [];

  constructor(outbox: Outbox) {
    this.outbox = outbox;
  }

  get parcel(): SpooledParcel {
    if (!this.current) throw new AldisError('usage', 'Choose something to send first.');
    return this.current;
  }

  /** Registers what a carrier must undo whenever the parcel is replaced. */
  onReplace(cleanUp: () => unknown): void {
    this.cleanUps.push(cleanUp);
  }

  /** Adds to the history, once for each carrier. */
  noteSent(carrier: string): void {
    if (!this.recorded.has(carrier)) this.outbox.recordSent(this.parcel, carrier);
    this.recorded.add(carrier);
  }

  async replace(parcel: SpooledParcel | null, passphrase?: string): Promise<void> {
    const previous = this.current;
    this.current = parcel;
    this.passphrase = passphrase;
    this.recorded.clear();
    await Promise.all(this.cleanUps.map((cleanUp) => cleanUp()));
    if (previous) this.outbox.release(previous);
  }
}
