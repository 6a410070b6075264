import { isIP } from 'node:net';
import { AldisError } from '../../../../../core/errors.ts';
import { quote } from '../../../../../core/text.ts';

/** What a client says when it has all that it came for: as a route, and for release 0.1 as its reason for closing. */
export const GOODBYE = 'done';

export interface Address {
  host: string;
  port: number;
}

export function formatAddress({ host, port }: Address): string {
  return `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

/** Literal addresses only: looking up a name could reach beyond the isolated network. */
export function parseAddress(text: string): Address {
  const [, bracketed, plain, digits] = /^(?:\[(.+)\]|([^:]+)):(\d{1,5})$/.exec(text.trim()) ?? [];
  const host = plain === 'localhost' ? '127.0.0.1' : (bracketed ?? plain ?? '');
  const port = Number(digits);
  if (isIP(host) && port >= 1 && port <= 65_535) return { host, port };
  throw new AldisError(
    'usage',
    `${quote(text)} is not an IP address and port, such as 192.168.1.20:4433 or [fd00::1]:4433.`,
  );
}
