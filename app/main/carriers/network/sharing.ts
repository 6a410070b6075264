import { randomUUID } from 'node:crypto';
import type { Failure } from '../../../../core/errors.ts';
import { toFailure } from '../../../../core/failures.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../core/station/station.ts';
import type { Sharing } from '../../../contract/carriers/network.ts';
import type { Params } from '../../../contract/requests.ts';
import { Caster } from './caster.ts';
import { QuicServer } from './quic/server.ts';
import { UdpLink } from './udp-link.ts';

const UPDATE_MS = 400;

type Via = NonNullable<Params<'net.share'>['via']>;

/** What a page is sharing on the network. Its shares outlive the draft that each was made from. */
export class SharingSession {
  private readonly station: Station;
  private readonly sender: Caster | QuicServer;
  private readonly via: Via;
  private readonly shares = new Map<string, { parcel: SpooledParcel; address: string }>();
  private readonly stop = new AbortController();
  private readonly ended: Promise<void>;

  private constructor(
    station: Station,
    via: Via,
    sender: Caster | QuicServer,
    link: UdpLink | null,
    report: (sharing: Sharing | null, failure?: Failure) => void,
  ) {
    this.station = station;
    this.via = via;
    this.sender = sender;
    const timer = setInterval(() => report(this.describe()), UPDATE_MS);
    this.ended = sender
      .run(this.stop.signal)
      .then(() => undefined, toFailure)
      .then(async (failure) => {
        clearInterval(timer);
        link?.close();
        await Promise.allSettled(
          [...this.shares.values()].map(({ parcel }) => station.outbox.release(parcel)),
        );
        report(null, failure);
      });
  }

  /** `report` is told how it is going, and null when it has ended. */
  static async open(
    station: Station,
    via: Via,
    report: (sharing: Sharing | null, failure?: Failure) => void,
  ): Promise<SharingSession> {
    if ('host' in via)
      return new SharingSession(
        station,
        via,
        await QuicServer.open(station, via.host, via.port),
        null,
        report,
      );
    const link = new UdpLink(via.link);
    return new SharingSession(station, via, new Caster(station, link, via), link, report);
  }

  /** Takes the parcel over, and releases it in the end whatever happens. */
  async add(parcel: SpooledParcel): Promise<void> {
    try {
      this.shares.set(randomUUID(), { parcel, address: await this.sender.add(parcel) });
    } catch (error) {
      await this.station.outbox.release(parcel);
      if (this.shares.size === 0) await this.close();
      throw error;
    }
    await this.station.outbox.recordSent(parcel, 'host' in this.via ? 'QUIC' : 'multicast');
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
      via: 'host' in via ? 'QUIC' : `${via.oneWay ? 'one-way ' : ''}multicast on ${via.link.interface}`,
      isOneWay: 'oneWay' in via && via.oneWay,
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
