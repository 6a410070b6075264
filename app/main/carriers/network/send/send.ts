// The one way to send on a network: `openSender`, `addOffer` for each parcel, `run`, and `close`.
import type { SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../../core/station/station.ts';
import type { CastOptions } from '../../../../contract/carriers/network.ts';
import { type LinkEndpoint, openSendLink } from '../link/open-link.ts';
import { QuicServer } from '../quic/server.ts';
import { DatagramSender } from './datagram-sender.ts';
import type { OfferHooks, OfferSender } from './offer-sender.ts';

export type DatagramEndpoint = LinkEndpoint & CastOptions;
/** A link to send datagrams on, or the address on which to serve QUIC. */
export type SendEndpoint = DatagramEndpoint | { host: string; port: number };

export async function openSender(station: Station, endpoint: SendEndpoint): Promise<OfferSender> {
  return 'host' in endpoint
    ? QuicServer.open(station, endpoint.host, endpoint.port)
    : openDatagramSender(station, endpoint);
}

export function openDatagramSender(
  station: Station,
  endpoint: DatagramEndpoint,
  isService = false,
): DatagramSender {
  return new DatagramSender(station, openSendLink(endpoint, isService), { ...endpoint, isService });
}

/**
 * Offers a parcel, records it in the history, and resolves to its address. On a one-way link the history entry is
 * unfinished until a whole pass has been sent. A caller that sets `isUnfinished` on a two-way link finishes it itself.
 */
export async function addOffer(
  { outbox }: Station,
  sender: OfferSender,
  parcel: SpooledParcel,
  {
    bulletin,
    isUnfinished = sender.isOneWay,
  }: Pick<OfferHooks, 'bulletin'> & { isUnfinished?: boolean } = {},
): Promise<string> {
  let recorded = Promise.resolve();
  const onFirstPass = (): Promise<void> =>
    recorded.then(() => outbox.recordSent(parcel, sender.carrier, false));
  const address = await sender.add(parcel, { onFirstPass, bulletin });
  recorded = outbox.recordSent(parcel, sender.carrier, isUnfinished || undefined);
  await recorded;
  return address;
}
