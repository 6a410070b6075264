import { randomUUID } from 'node:crypto';
import { AldisError, type Failure, throwIfCancelled } from '../../../../../core/errors.ts';
import { recordIfBug, toFailure } from '../../../../../core/failures.ts';
import type { JobOptions } from '../../../../../core/station/model.ts';
import type { SendRequest } from '../../../../../core/station/outbox/outbox.ts';
import type { SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../../core/station/station.ts';
import type { SendStatistics, SendStatus } from '../../../../contract/carriers/network.ts';
import { whyUnsent } from '../../../../contract/carriers/network-text.ts';
import type { OfferSender } from './offer-sender.ts';
import { addOffer, openSender, type SendEndpoint } from './send.ts';

const STATUS_MS = 400;

/** Gets the status a few times a second, and null once the session has ended. */
type OnStatus = (status: SendStatus | null, failure?: Failure, last?: SendStatistics) => void;

export function sessionEnded(): AldisError {
  return new AldisError('usage', 'Sharing has stopped. Choose the network again.');
}

function describeEndpoint(endpoint: SendEndpoint): string {
  if ('host' in endpoint) return 'QUIC';
  const { link, oneWay } = endpoint;
  return link.address
    ? `one-way unicast to ${link.address}`
    : `${oneWay ? 'one-way ' : ''}multicast on ${link.interface}`;
}

/** The offers of one window of the app. They can be added and removed, and outlive the drafts they were made from. */
export class OfferSession {
  private readonly offers = new Map<string, { parcel: SpooledParcel; address: string }>();
  private readonly stop = new AbortController();
  private readonly ended: Promise<void>;

  private constructor(
    private readonly station: Station,
    private readonly sender: OfferSender,
    via: string,
    onStatus: OnStatus,
  ) {
    this.ended = this.run(via, onStatus);
  }

  static async open(station: Station, endpoint: SendEndpoint, onStatus: OnStatus): Promise<OfferSession> {
    return new OfferSession(
      station,
      await openSender(station, endpoint),
      describeEndpoint(endpoint),
      onStatus,
    );
  }

  /** Packs a parcel and offers it. If that fails and there is no other offer, the session ends. */
  async add(request: SendRequest, job: JobOptions): Promise<void> {
    const { station, sender, offers } = this;
    let parcel: SpooledParcel | undefined;
    try {
      parcel = await station.outbox.prepare(request, job);
      throwIfCancelled(job.signal);
      if (this.stop.signal.aborted) throw sessionEnded();
      offers.set(randomUUID(), { parcel, address: await addOffer(station, sender, parcel) });
    } catch (error) {
      if (parcel) await station.outbox.release(parcel);
      if (offers.size === 0) await this.close();
      throw error;
    }
  }

  hasAlias(alias: string): boolean {
    return [...this.offers.values()].some(({ parcel }) => parcel.manifest.alias === alias);
  }

  /** Removing the last offer ends the session. */
  async remove(key: string): Promise<void> {
    const offer = this.offers.get(key);
    if (!offer) return;
    if (this.offers.size === 1) return this.close();
    this.sender.remove(offer.parcel);
    this.offers.delete(key);
    await this.station.outbox.release(offer.parcel);
  }

  close(): Promise<void> {
    this.stop.abort();
    return this.ended;
  }

  private async run(via: string, onStatus: OnStatus): Promise<void> {
    const { station, sender, offers } = this;
    const timer = setInterval(() => offers.size > 0 && onStatus(this.status(via)), STATUS_MS);
    const failure = await sender
      .run(this.stop.signal)
      .then(() => whyUnsent(sender.statistics) ?? undefined, toFailure);
    this.stop.abort();
    clearInterval(timer);
    await sender.close().catch(recordIfBug);
    for (const { parcel } of offers.values()) await station.outbox.release(parcel).catch(recordIfBug);
    onStatus(null, failure, offers.size > 0 ? sender.statistics : undefined);
  }

  private status(via: string): SendStatus {
    const { isOneWay, statistics } = this.sender;
    const offers = [...this.offers].map(([key, { parcel, address }]) => {
      const { alias, root, joinedSize: size } = parcel.manifest;
      return { key, address, alias, root, size };
    });
    return { via, isOneWay, statistics, shares: offers };
  }
}
