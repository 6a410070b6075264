import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { AldisError } from '../../../../core/errors.ts';
import { DEFAULT_MTU, MAX_MTU } from '../../../../core/net/datagram.ts';
import type { Family } from '../../../../core/net/groups.ts';
import { quote } from '../../../../core/text.ts';
import type { NetworkInterface } from '../../../contract/carriers/network.ts';

export function listInterfaces(): NetworkInterface[] {
  return Object.entries(networkInterfaces()).map(([name, addresses = []]) => ({
    name,
    isLoopback: addresses.every(({ internal }) => internal),
    addresses: addresses.map(({ address, family, scopeid }) => ({ address, family, scope: scopeid ?? 0 })),
  }));
}

/** Never guesses among several, since a virtual adapter often holds the default route. */
export function chooseInterface(name: string | undefined): NetworkInterface {
  const all = listInterfaces();
  const candidates = all.filter((other) =>
    name === undefined
      ? !other.isLoopback
      : other.name === name || other.addresses.some(({ address }) => address === name),
  );
  if (candidates.length === 1) return candidates[0];
  const choices = all.map((other) => `${other.name} (${other.addresses[0].address})`).join(', ') || 'none';
  const problem =
    name === undefined
      ? 'Choose a network interface'
      : `No interface named ${quote(name)} is up and has an address`;
  throw new AldisError('usage', `${problem}. This computer has: ${choices}.`);
}

/** How socket options name the interface: by address for IPv4, and by scope for IPv6. */
export function socketNameOf({ name, addresses }: NetworkInterface, family: Family): string {
  const own = addresses.filter((address) => address.family === family);
  if (own.length === 0) throw new AldisError('usage', `${quote(name)} has no ${family} address.`);
  if (family === 'IPv4') return own[0].address;
  return `::%${process.platform === 'win32' ? Math.max(...own.map(({ scope }) => scope)) : name}`;
}

/** Only Linux tells. Never above the default, since a switch or a receiver may not take jumbo frames. */
export function mtuOf({ name, isLoopback }: NetworkInterface): number {
  if (isLoopback) return MAX_MTU;
  try {
    return Math.min(Number(readFileSync(`/sys/class/net/${name}/mtu`, 'utf8')) || DEFAULT_MTU, DEFAULT_MTU);
  } catch {
    return DEFAULT_MTU;
  }
}
