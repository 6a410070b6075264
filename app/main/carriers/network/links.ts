import { PORTS } from '../../../../core/net/groups.ts';
import type { LinkOptions } from '../../../contract/carriers/network.ts';
import { parseAddress } from './address.ts';
import type { Link } from './link.ts';
import { UdpLink } from './udp-link.ts';
import { UnicastReceiver, UnicastSender } from './unicast-link.ts';

export function sendingLink(options: LinkOptions & { oneWay?: boolean }, isService = false): Link {
  return options.address === undefined
    ? new UdpLink(options, { mayAppear: isService, keepsFamily: options.oneWay })
    : new UnicastSender(parseAddress(options.address, PORTS.data, options.interface), options.mtu);
}

export function listeningLink(options: LinkOptions, isService = false): Link {
  return options.port === undefined
    ? new UdpLink(options, { mayAppear: isService })
    : new UnicastReceiver(options.port);
}

/** Returns what tells of the link's trouble, and of its end, once each. Call that often. */
export function troubleTeller(link: Link, onNote: (note: string) => void): () => void {
  let told: string | null = null;
  return () => {
    const { trouble } = link;
    if (trouble !== told) onNote(trouble === null ? 'The link is up.' : `Waiting for the link. ${trouble}`);
    told = trouble;
  };
}
