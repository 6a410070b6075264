import { PORTS } from '../../../../../core/net/groups.ts';
import type { LinkOptions } from '../../../../contract/carriers/network.ts';
import { parseAddress } from './addresses.ts';
import type { Link } from './link.ts';
import { MulticastLink } from './multicast.ts';
import { UnicastReceiveLink, UnicastSendLink } from './unicast.ts';

/** A multicast or unicast link, as the user chose it. */
export interface LinkEndpoint {
  link: LinkOptions;
  oneWay?: boolean;
}

/** A service waits even for an adapter that is not plugged in, where a single transfer fails at once. */
export function openSendLink({ link, oneWay }: LinkEndpoint, isService = false): Link {
  return link.address === undefined
    ? new MulticastLink(link, { isOneWay: oneWay, waitsForAdapter: isService, keepsFamily: oneWay })
    : new UnicastSendLink(parseAddress(link.address, PORTS.data, link.interface), link.mtu);
}

export function openReceiveLink({ link, oneWay }: LinkEndpoint, isService = false): Link {
  return link.port === undefined
    ? new MulticastLink(link, { isOneWay: oneWay, waitsForAdapter: isService })
    : new UnicastReceiveLink(link.port);
}
