import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { AldisError } from '../../../../core/errors.ts';
import { DEFAULT_MTU, MAX_MTU } from '../../../../core/net/datagram.ts';
import type { Family } from '../../../../core/net/groups.ts';
import { quote } from '../../../../core/text.ts';
import type { NetworkInterface } from '../../../contract/carriers/network.ts';
import { readIfPresent } from '../../system/disk/files.ts';

export function listInterfaces(): NetworkInterface[] {
  return Object.entries(networkInterfaces()).map(([name, addresses = []]) => ({
    name,
    isLoopback: addresses.every(({ internal }) => internal),
    addresses: addresses.map(({ address, family, scopeid }) => ({ address, family, scope: scopeid ?? 0 })),
  }));
}

/** Those that are there but down, or have no address. Null where the system does not tell. */
function dormantInterfaces(): string[] | null {
  if (process.platform !== 'linux') return null;
  const up = listInterfaces().map(({ name }) => name);
  const table = readIfPresent('/proc/self/net/dev')?.toString() ?? '';
  return [...table.matchAll(/^ *(\S+):/gm)]
    .map(([, name]) => name)
    .filter((name) => name !== 'lo' && !up.includes(name));
}

function candidatesFor(name: string | undefined): NetworkInterface[] {
  return listInterfaces().filter((other) =>
    name === undefined
      ? !other.isLoopback
      : other.name === name || other.addresses.some(({ address }) => address === name),
  );
}

/** Null while it is not up. It never guesses among several, since a virtual adapter often holds the default route. */
export function findInterface(name: string | undefined): NetworkInterface | null {
  const candidates = candidatesFor(name);
  return candidates.length === 1 ? candidates[0] : null;
}

export function whyNoInterface(name: string | undefined): string {
  const choices = listInterfaces().map((other) => `${other.name} (${other.addresses[0].address})`);
  const problem =
    candidatesFor(name).length > 1
      ? 'Choose a network interface'
      : `No interface ${name === undefined ? '' : `named ${quote(name)} `}is up and has an address`;
  return `${problem}. This computer has: ${choices.join(', ') || 'none'}.`;
}

/** Refuses a choice that waiting would not mend. `mayAppear` allows an adapter that is not even plugged in. */
export function requireInterface(name: string | undefined, mayAppear: boolean): void {
  const { length } = candidatesFor(name);
  const isAwaited = (): boolean =>
    mayAppear || (dormantInterfaces()?.some((other) => other === (name ?? other)) ?? true);
  if (length > 1 || (length === 0 && !isAwaited())) throw new AldisError('usage', whyNoInterface(name));
}

/** Changes when an adapter is replugged, even if its name and address do not. */
export function indexOf({ name, addresses }: NetworkInterface): string {
  return `${Math.max(...addresses.map(({ scope }) => scope))} ${linuxSetting(name, 'ifindex')}`;
}

function linuxSetting(name: string, setting: string): number | null {
  try {
    return Number(readFileSync(`/sys/class/net/${name}/${setting}`, 'utf8')) || null;
  } catch {
    return null;
  }
}

/** Linux tells of an IPv4 neighbour that has been asked for its hardware address and has not answered. */
export function isUnresolved(host: string): boolean {
  const table = process.platform === 'linux' ? readIfPresent('/proc/self/net/arp')?.toString() : undefined;
  const rows = (table ?? '')
    .split('\n')
    .map((line) => line.split(/\s+/))
    .filter(([address]) => address === host);
  return rows.length > 0 && rows.every(([, , flags]) => flags === '0x0');
}

/** How socket options name the interface: by address for IPv4, and by scope for IPv6. */
export function socketNameOf({ name, addresses }: NetworkInterface, family: Family): string {
  const own = addresses.filter((address) => address.family === family);
  if (family === 'IPv4') return own[0].address;
  return `::%${process.platform === 'win32' ? Math.max(...own.map(({ scope }) => scope)) : name}`;
}

/** Only Linux tells. Never above the default, since a switch or a receiver may not take jumbo frames. */
export function mtuOf({ name, isLoopback }: Pick<NetworkInterface, 'name' | 'isLoopback'>): number {
  return isLoopback ? MAX_MTU : Math.min(linuxSetting(name, 'mtu') ?? DEFAULT_MTU, DEFAULT_MTU);
}
