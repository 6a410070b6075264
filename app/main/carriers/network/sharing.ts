import { randomUUID } from 'node:crypto';
import { AldisError, type Failure, throwIfCancelled } from '../../../../core/errors.ts';
import { toFailure } from '../../../../core/failures.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import type { SendRequest } from '../../../../core/station/outbox/outbox.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../core/station/station.ts';
import type { CastStatistics, Sharing } from '../../../contract/carriers/network.ts';
import { whyUnsent } from '../../../contract/carriers/network-text.ts';
import type { Params } from '../../../contract/requests.ts';
import { Caster } from './caster.ts';
import type { Link } from './link.ts';
import { sendingLink } from './links.ts';
import { QuicServer } from './quic/server.ts';
import { addShare, packLeading, runSender } from './sender.ts';

const UPDATE_MS = 400;

type Via = NonNullable<Params<'net.share'>['via']>;
type Report = (sharing: Sharing | null, failure?: Failure, last?: CastStatistics) => void;

export const isOneWay = (via: Via): boolean =>
  'link' in via && (via.oneWay || via.link.address !== undefined);

/** What a page is sharing on the network. Its shares outlive the draft that each was made from. */
export class SharingSession {
  private readonly station: Station;
  private readonly sender: Caster | QuicServer;
  private readonly via: Via;
  private readonly shares = new Map<string, { parcel: SpooledParcel; address: string }>();
  private readonly stop = new AbortController();
  private readonly ended: Promise<void>;
  private isOver = false;

  private constructor(
    station: Station,
    via: Via,
    sender: Caster | QuicServer,
    link: Link | null,
    report: Report,
  ) {
    this.station = station;
    this.via = via;
    this.sender = sender;
    const timer = setInterval(() => this.shares.size > 0 && report(this.describe()), UPDATE_MS);
    this.ended = runSender(sender, this.stop.signal, () => undefined)
      .then(() => whyUnsent(sender.statistics) ?? undefined, toFailure)
      .then(async (failure) => {
        this.isOver = true;
        clearInterval(timer);
        link?.close();
        await Promise.allSettled(
          [...this.shares.values()].map(({ parcel }) => station.outbox.release(parcel)),
        );
        if (this.shares.size > 0) report(null, failure, sender.statistics);
        else report(null, failure);
      });
  }

  /** `report` is told how it is going, and null when it has ended. */
  static async open(station: Station, via: Via, report: Report): Promise<SharingSession> {
    if ('host' in via)
      return new SharingSession(
        station,
        via,
        await QuicServer.open(station, via.host, via.port),
        null,
        report,
      );
    const link = sendingLink({ ...via.link, oneWay: via.oneWay });
    return new SharingSession(
      station,
      via,
      new Caster(station, link, { ...via, oneWay: isOneWay(via) }),
      link,
      report,
    );
  }

  /** Packs a share and adds it. A session that is left with none ends. */
  async add(request: SendRequest, job: JobOptions): Promise<void> {
    const { station, sender, shares } = this;
    let parcel: SpooledParcel | undefined;
    try {
      parcel = await packLeading(station, sender, request, async (asked) => {
        parcel = await station.outbox.prepare(asked, job);
        throwIfCancelled(job.signal);
        return parcel;
      });
      if (this.isOver) throw new AldisError('usage', 'Sharing has stopped. Choose the network again.');
      shares.set(randomUUID(), { parcel, address: await addShare(station, sender, parcel) });
    } catch (error) {
      if (parcel) await station.outbox.release(parcel);
      if (shares.size === 0) await this.close();
      throw error;
    }
  }

  hasName(alias: string): boolean {
    return [...this.shares.values()].some(({ parcel }) => parcel.manifest.alias === alias);
  }

  async remove(key: string): Promise<void> {
    const share = this.shares.get(key);
    if (!share) return;
    if (this.shares.size === 1) return this.close();
    this.sender.remove(share.parcel);
    this.shares.delete(key);
    await this.station.outbox.release(share.parcel);
  }

  close(): Promise<void> {
    this.stop.abort();
    return this.ended;
  }

  private describe(): Sharing {
    const { via } = this;
    return {
      via:
        'host' in via
          ? 'QUIC'
          : via.link.address
            ? `one-way unicast to ${via.link.address}`
            : `${via.oneWay ? 'one-way ' : ''}multicast on ${via.link.interface}`,
      isOneWay: isOneWay(via),
      statistics: this.sender.statistics,
      shares: [...this.shares].map(
        ([
          key,
          {
            parcel: { manifest },
            address,
          },
        ]) => ({ key, address, alias: manifest.alias, root: manifest.root, size: manifest.joinedSize }),
      ),
    };
  }
}
