import type { Way } from '../../../../core/station/model.ts';

export type Via = { address: string } | { link: { interface?: string; port?: number }; oneWay?: boolean };

/** What Resume fills in, by the names of the form's fields. */
export function wayOf(via: Via): Way {
  if ('address' in via) return { mode: 'quic', address: via.address };
  const { port, interface: name = '' } = via.link;
  return port === undefined
    ? { mode: via.oneWay ? 'one-way' : 'multicast', interface: name }
    : { mode: 'unicast', on: String(port) };
}
