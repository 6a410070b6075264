// This computer's network interfaces, and the addresses that users type.
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import { AldisError } from '../../../../../core/errors.ts';
import { DEFAULT_MTU, MAX_MTU } from '../../../../../core/net/datagram.ts';
import type { Family } from '../../../../../core/net/groups.ts';
import { quote } from '../../../../../core/text.ts';
import type { NetworkInterface } from '../../../../contract/carriers/network.ts';
import { readIfPresent } from '../../../system/disk/files.ts';

export interface Address {
  host: string;
  port: number;
}

export function formatAddress({ host, port }: Address): string {
  return `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

export function familyOf(host: string): Family {
  return isIP(host) === 4 ? 'IPv4' : 'IPv6';
}

export function withoutZone({ host, port }: Address): Address {
  return { host: host.replace(/%.*/, ''), port };
}

/** A link-local IPv6 address means nothing without its interface, which is filled in if only one could be meant. */
export function withZone(host: string, interfaceName?: string): string {
  if (!/^fe[89ab][0-9a-f]:[^%]*$/i.test(host)) return host;
  const zones = listInterfaces()
    .filter(({ name, isLoopback }) => !isLoopback && name === (interfaceName ?? name))
    .flatMap(({ name, addresses }) => {
      const scope = addresses.find((address) => address.scope > 0)?.scope;
      return scope ? [process.platform === 'win32' ? String(scope) : name] : [];
    });
  const zone = zones.length === 1 ? zones[0] : interfaceName;
  if (zone) return `${host}%${zone}`;
  throw new AldisError(
    'usage',
    `${host} is link-local, so say which interface it is on, as in ${host}%${zones[0] ?? 'eth0'}.`,
  );
}

/** Literal addresses only: looking up a name could reach beyond the isolated network. */
export function parseAddress(text: string, defaultPort: number, interfaceName?: string): Address {
  const trimmed = text.trim();
  const [, bracketed, plain, digits] = isIP(trimmed)
    ? [null, trimmed]
    : (/^(?:\[(.+)\]|([^:]+))(?::(\d{1,5}))?$/.exec(trimmed) ?? []);
  const host = plain === 'localhost' ? '127.0.0.1' : (bracketed ?? plain ?? '');
  const port = Number(digits ?? defaultPort);
  if (isIP(host) && port >= 1 && port <= 65_535) return { host: withZone(host, interfaceName), port };
  throw new AldisError(
    'usage',
    `${quote(text)} is not an IP address, with or without a port, such as 192.168.1.20 or [fd00::1]:${defaultPort}.`,
  );
}

export function listInterfaces(): NetworkInterface[] {
  return Object.entries(networkInterfaces()).map(([name, addresses = []]) => ({
    name,
    isLoopback: addresses.every(({ internal }) => internal),
    addresses: addresses.map(({ address, family, scopeid }) => ({ address, family, scope: scopeid ?? 0 })),
  }));
}

/** The interfaces that exist but are down or have no address. Null except on Linux, which lists them. */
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

/** Null unless exactly one interface fits. Guessing among several is unsafe: a virtual adapter often holds the default route. */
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

/** Refuses a choice that waiting would not mend. `waitsForAdapter` allows an adapter that is not even plugged in. */
export function requireInterface(name: string | undefined, waitsForAdapter: boolean): void {
  const { length } = candidatesFor(name);
  const isAwaited = (): boolean =>
    waitsForAdapter || (dormantInterfaces()?.some((other) => other === (name ?? other)) ?? true);
  if (length > 1 || (length === 0 && !isAwaited())) throw new AldisError('usage', whyNoInterface(name));
}

/** Changes when an adapter is replugged, even if its name and address do not. */
export function interfaceIndexOf({ name, addresses }: NetworkInterface): string {
  return `${Math.max(...addresses.map(({ scope }) => scope))} ${linuxSetting(name, 'ifindex')}`;
}

function linuxSetting(name: string, setting: string): number | null {
  try {
    return Number(readFileSync(`/sys/class/net/${name}/${setting}`, 'utf8')) || null;
  } catch {
    return null;
  }
}

/** Whether an IPv4 neighbour has been asked for its hardware address and has not answered. Known only on Linux. */
export function isArpUnanswered(host: string): boolean {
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

/** The real MTU is known only on Linux. The result is never above the default, since a switch or a receiver may not take jumbo frames. */
export function mtuOf({ name, isLoopback }: Pick<NetworkInterface, 'name' | 'isLoopback'>): number {
  return isLoopback ? MAX_MTU : Math.min(linuxSetting(name, 'mtu') ?? DEFAULT_MTU, DEFAULT_MTU);
}
