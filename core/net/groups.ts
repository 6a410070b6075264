// Where an offer is found on a network: docs/network.md.
import { toHex, utf8 } from '../bytes.ts';
import { sha256 } from '../sha256.ts';

export type Family = 'IPv4' | 'IPv6';

export interface Channel {
  group: string;
  port: number;
}

export const PORTS = { data: 42_424, feedback: 42_425, directory: 42_426 };

/** Aliases match whatever their Unicode normal form. */
export function normalizeAlias(alias: string): string {
  return alias.trim().normalize('NFC');
}

/** What an offer's groups derive from: its alias, or failing that its Merkle root. */
export function offerName({ alias, root }: { alias: string; root: string }): string {
  return alias === '' ? `root ${root}` : `alias ${normalizeAlias(alias)}`;
}

/** Chooses an offer by its alias, by the start of its Merkle root in hex, or by both. */
export interface OfferFilter {
  name?: string;
  hash?: string;
}

export function matchesFilter(
  { alias, root }: { alias: string; root: string },
  { name, hash = '' }: OfferFilter,
): boolean {
  return (name === undefined || normalizeAlias(alias) === normalizeAlias(name)) && root.startsWith(hash);
}

/** The group is in 239.192.0.0/14 or ff15::/16, the ranges for use within one site. */
export function channelFor(purpose: keyof typeof PORTS, name: string, family: Family): Channel {
  const hash = sha256(utf8(`aldis-group-v1 ${purpose} ${name}`));
  const group =
    family === 'IPv4'
      ? `239.${192 + (hash[0] & 3)}.${hash[1]}.${hash[2]}`
      : `ff15${toHex(hash.subarray(0, 14)).replace(/.{4}/g, ':$&')}`;
  return { group, port: PORTS[purpose] };
}

/** A channel before its IP family is chosen. */
export interface Topic {
  purpose: keyof typeof PORTS;
  name: string;
}

export const DIRECTORY: Topic = { purpose: 'directory', name: '' };
