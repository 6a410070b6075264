import { isIP } from 'node:net';
import { AldisError } from '../../../../core/errors.ts';
import type { Family } from '../../../../core/net/groups.ts';
import { quote } from '../../../../core/text.ts';
import { listInterfaces } from './interfaces.ts';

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
