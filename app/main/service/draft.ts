import { AldisError } from '../../../core/errors.ts';
import type { Outbox, SendRequest } from '../outbox/outbox.ts';
import type { SpooledParcel } from '../outbox/spool-task.ts';
import { type Output, outputTo } from '../output.ts';
import type { Station } from '../station.ts';

/** The parcel that a page has prepared, which any carrier may then send. */
export class Draft {
  private current: { parcel: SpooledParcel; request: SendRequest } | null = null;
  private readonly home: string;
  private readonly outbox: Outbox;
  private readonly recorded = new Set<string>();
  private readonly cleanUps: (() => unknown)[] = [];

  constructor({ outbox, home }: Station) {
    this.home = home;
    this.outbox = outbox;
  }

  get parcel(): SpooledParcel {
    return this.prepared.parcel;
  }

  /** What the parcel was made from, for a carrier that has to sign it under a name. */
  get request(): SendRequest {
    return this.prepared.request;
  }

  get passphrase(): string | undefined {
    const { encryption } = this.request;
    return encryption && 'passphrase' in encryption ? encryption.passphrase : undefined;
  }

  /** Where a carrier may write the parcel, sparing what it was made from and the carrier's own `inputs`. */
  output(path: string, inputs: readonly string[] = []): Output {
    const sources = this.request.sources.flatMap((source) => ('path' in source ? source.path : []));
    return {
      ...outputTo(path, this.home, [...sources, ...inputs]),
      isPrivate: this.parcel.summary.needsPrivacy,
    };
  }

  private get prepared(): { parcel: SpooledParcel; request: SendRequest } {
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

  async replace(next: { parcel: SpooledParcel; request: SendRequest } | null): Promise<void> {
    const previous = this.current;
    this.current = next;
    this.recorded.clear();
    await Promise.all(this.cleanUps.map((cleanUp) => cleanUp()));
    if (previous) this.outbox.release(previous.parcel);
  }
}
