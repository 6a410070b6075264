// Unicast goes one way, to one port, which is all that many hardware diodes forward.
import type { Socket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError } from '../../../../../core/errors.ts';
import { rethrowIfBug, systemCode, toAldisError } from '../../../../../core/failures.ts';
import { DEFAULT_MTU, isAnnouncement } from '../../../../../core/net/datagram.ts';
import type { Family, Topic } from '../../../../../core/net/groups.ts';
import type { Wakeup } from '../../../../../core/net/loops.ts';
import { type Address, familyOf, formatAddress, isArpUnanswered, listInterfaces } from './addresses.ts';
import type { Link, OnDatagram } from './link.ts';
import { bindUdp, closeWhenOpen, connectUdp, sendAll, whyNotSent, wildcardOf } from './sockets.ts';

const CHECK_MS = 200;
const NEIGHBOUR_ANSWER_MS = 200;

/** The address that this computer would send from. Connecting sends nothing. */
async function sourceAddressFor({ host, port }: Address): Promise<string | null> {
  const family = familyOf(host);
  const socket = await bindUdp(family, wildcardOf(family), 0);
  try {
    await connectUdp(socket, { host, port });
    return socket.address().address.replace(/%.*/, '');
  } catch (error) {
    return rethrowIfBug(error) ?? null;
  } finally {
    socket.close();
  }
}

export class UnicastSendLink implements Link {
  readonly carrier = 'unicast';
  readonly isOneWay = true;
  readonly families: Family[];
  readonly familyWarning = null;
  trouble: string | null = null;
  observer?: Wakeup;
  private socket: Promise<Socket> | undefined;
  private checkedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly to: Address,
    readonly mtu = DEFAULT_MTU,
  ) {
    if (/^(2(2[4-9]|3\d)\.|ff[0-9a-f]{2}:)/i.test(to.host))
      throw new AldisError('usage', `${to.host} is a multicast group. Give a computer’s address, or none.`);
    this.families = [familyOf(to.host)];
  }

  addressOf(): string {
    return formatAddress(this.to);
  }

  join(): never {
    throw new TypeError('A unicast sender cannot receive.');
  }

  async send(_topic: Topic, family: Family, datagrams: readonly Uint8Array[]): Promise<boolean> {
    this.socket ??= bindUdp(family, wildcardOf(family), 0);
    const error = await sendAll(await this.socket, datagrams, this.to);
    const trouble = error ? whyNotSent(error, `to ${this.addressOf()}`) : await this.whySilentlyDropped();
    if (trouble !== this.trouble) this.observer?.wake();
    this.trouble = trouble;
    return trouble === null;
  }

  close(): void {
    closeWhenOpen(this.socket);
    this.socket = undefined;
  }

  /** The system accepts datagrams for an unplugged cable, or a neighbour that does not answer, and drops them with no error. */
  private async whySilentlyDropped(): Promise<string | null> {
    const { host } = this.to;
    if (performance.now() - this.checkedAt < CHECK_MS) return null;
    const own = await sourceAddressFor(this.to);
    if (own && !listInterfaces().some(({ addresses }) => addresses.some(({ address }) => address === own)))
      return `Nothing leaves for ${host}, because the interface that has ${own} is down or unplugged.`;
    if (isArpUnanswered(host) && (await sleep(NEIGHBOUR_ANSWER_MS, true)) && isArpUnanswered(host))
      return `Nothing leaves for ${host}, because it does not answer ARP. Behind a diode it cannot, so give its hardware address: ip neigh replace ${host} lladdr ADDRESS dev INTERFACE.`;
    this.checkedAt = performance.now();
    return null;
  }
}

/** Binds one port exclusively, on every interface, so no interface has to be up. */
export class UnicastReceiveLink implements Link {
  readonly carrier = 'unicast';
  readonly isOneWay = true;
  readonly families: Family[] = ['IPv4', 'IPv6'];
  readonly mtu = DEFAULT_MTU;
  readonly trouble = null;
  readonly familyWarning = null;
  private readonly members = new Set<OnDatagram>();
  private readonly sockets: Socket[] = [];
  private opening: Promise<void> | undefined;

  constructor(private readonly port: number) {}

  addressOf(): string {
    return `port ${this.port}`;
  }

  /** Announcements come to the same port as the data. */
  async join({ purpose }: Topic, onDatagram: OnDatagram): Promise<() => void> {
    this.opening ??= this.open();
    await this.opening;
    const member: OnDatagram = (bytes, family) =>
      (purpose === 'data') !== isAnnouncement(bytes) && onDatagram(bytes, family);
    this.members.add(member);
    return () => void this.members.delete(member);
  }

  async send(): Promise<boolean> {
    return false;
  }

  close(): void {
    for (const socket of this.sockets.splice(0)) socket.close();
  }

  private async open(): Promise<void> {
    for (const family of this.families) {
      try {
        const socket = await bindUdp(family, wildcardOf(family), this.port, { ipv6Only: family === 'IPv6' });
        this.sockets.push(socket);
        socket.on('message', (bytes) => {
          for (const member of this.members) member(bytes, family);
        });
      } catch (error) {
        // IPv6 may be switched off.
        if (family === 'IPv4' || systemCode(error) === 'EADDRINUSE')
          throw toAldisError(error, `listen on port ${this.port}`);
        rethrowIfBug(error);
      }
    }
  }
}
