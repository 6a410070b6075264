import type { Socket } from 'node:dgram';
import { AldisError } from '../../../../core/errors.ts';
import { systemCode, toAldisError } from '../../../../core/failures.ts';
import { channelFor, type Family, type Topic } from '../../../../core/net/groups.ts';
import { quote } from '../../../../core/text.ts';
import type { LinkOptions, NetworkInterface } from '../../../contract/carriers/network.ts';
import type { Address } from './address.ts';
import {
  findInterface,
  indexOf,
  mtuOf,
  requireInterface,
  socketNameOf,
  whyNoInterface,
} from './interfaces.ts';
import type { Link, OnDatagram } from './link.ts';
import { bindUdp, connectUdp, sendAll, whyNotSent, wildcardOf } from './udp.ts';

const CHECK_MS = 300;

interface Member {
  topic: Topic;
  onDatagram: OnDatagram;
  sockets: Socket[];
}

/** Multicast on one interface. It opens no socket for sending until something is sent. */
export class UdpLink implements Link {
  readonly carrier = 'multicast';
  families: Family[] = [];
  trouble: string | null = null;
  private readonly options: LinkOptions;
  private readonly keepsFamily: boolean;
  private wanted: Family[];
  /** Once an interface has been found it is followed by name, since its address may change. */
  private name: string | undefined;
  private place: NetworkInterface | null = null;
  /** All that the sockets depend on. Null when they must be opened again. */
  private boundTo: string | null = null;
  private readonly members = new Set<Member>();
  /** By family, and for data by group too, since a connected socket sends for less. */
  private readonly senders = new Map<string, Promise<Socket>>();
  private readonly groups = new WeakMap<Topic, Partial<Record<Family, Address>>>();
  private readonly timer: NodeJS.Timeout;
  private queue: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  /**
   * `mayAppear` is for a service, which waits even for an adapter that is not there. `keepsFamily` is for a sender
   * that cannot know who hears it, and so must not turn to IPv6 while it has no IPv4 address.
   */
  constructor(options: LinkOptions, { mayAppear = false, keepsFamily = false } = {}) {
    this.keepsFamily = keepsFamily;
    this.wanted = options.ipv6 ? ['IPv6'] : ['IPv4', 'IPv6'];
    requireInterface(options.interface, mayAppear);
    this.options = options;
    this.name = options.interface;
    this.look();
    this.timer = setInterval(() => this.look(), CHECK_MS).unref();
  }

  get mtu(): number {
    return this.options.mtu ?? mtuOf(this.place ?? { name: this.name ?? '', isLoopback: false });
  }

  get blindSpot(): string | null {
    const [only, ...others] = this.families;
    if (!this.place || this.place.isLoopback || !only || others.length > 0) return null;
    const name = quote(this.place.name);
    if (only === 'IPv4') return `${name} has no IPv6 address, so a sender that uses only IPv6 is not heard.`;
    const cause = this.options.ipv6 ? 'This end listens by IPv6 only' : `${name} has no IPv4 address`;
    return `${cause}, so a sender that uses only IPv4 is not heard. Give the sender --ipv6.`;
  }

  addressOf(topic: Topic): string {
    return this.groupOf(topic, this.families[0] ?? (this.options.ipv6 ? 'IPv6' : 'IPv4')).host;
  }

  async join(topic: Topic, onDatagram: OnDatagram): Promise<() => void> {
    const member: Member = { topic, onDatagram, sockets: [] };
    this.members.add(member);
    const leave = (): void => {
      this.members.delete(member);
      for (const socket of member.sockets.splice(0)) socket.close();
    };
    await this.inTurn(() => this.listen(member)).catch((error) => {
      leave();
      throw error;
    });
    return leave;
  }

  async send(topic: Topic, family: Family, datagrams: readonly Uint8Array[]): Promise<boolean> {
    const { place } = this;
    if (!place || this.isClosed || !this.families.includes(family)) return false;
    const group = this.groupOf(topic, family);
    const connectedTo = topic.purpose === 'data' ? group : null;
    const key = connectedTo?.host ?? family;
    const error = await this.senderFor(key, place, family, connectedTo).then(
      (socket) => sendAll(socket, datagrams, connectedTo ? null : group),
      (refusal: unknown) => refusal,
    );
    if (systemCode(error) === 'EMSGSIZE')
      throw new AldisError(
        'usage',
        `${quote(place.name)} does not take datagrams for an MTU of ${this.mtu}.`,
      );
    if (error) this.closeSender(key);
    if (this.place && family === this.families[0])
      this.trouble = error ? whyNotSent(error, `on ${quote(place.name)}`) : null;
    return !error;
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.timer);
    for (const key of [...this.senders.keys()]) this.closeSender(key);
    for (const { sockets } of this.members) for (const socket of sockets.splice(0)) socket.close();
    this.members.clear();
  }

  private groupOf(topic: Topic, family: Family): Address {
    const known = this.groups.get(topic) ?? {};
    if (!known[family]) {
      const { group, port } = channelFor(topic.purpose, topic.name, family);
      known[family] = { host: group, port };
      this.groups.set(topic, known);
    }
    return known[family];
  }

  /** Notices an interface that has come, gone, been replugged or changed its address. */
  private look(): void {
    const place = findInterface(this.name);
    const held = this.wanted.filter((family) =>
      place?.addresses.some((address) => address.family === family),
    );
    if (this.keepsFamily && held.includes('IPv4')) this.wanted = ['IPv4'];
    this.families = place?.isLoopback ? held.slice(0, 1) : held;
    this.place = held.length > 0 ? place : null;
    this.name = place?.name ?? this.name;
    const state = place ? [indexOf(place), ...held.map((family) => socketNameOf(place, family))].join() : '';
    if (state === this.boundTo) return;
    this.boundTo = state;
    const obstacle = place
      ? `${quote(place.name)} has no ${this.wanted[0]} address.`
      : whyNoInterface(this.name);
    this.trouble = this.place ? null : obstacle;
    for (const key of [...this.senders.keys()]) this.closeSender(key);
    for (const member of this.members)
      this.inTurn(() => this.listen(member)).catch((error: Error) => {
        this.trouble = error.message;
        this.boundTo = null;
      });
  }

  private inTurn(change: () => Promise<void>): Promise<void> {
    const changed = this.queue.then(change);
    this.queue = changed.catch(() => undefined);
    return changed;
  }

  /** Only the preferred family has to work. */
  private async listen(member: Member): Promise<void> {
    const { place, families } = this;
    for (const socket of member.sockets.splice(0)) socket.close();
    for (const family of place ? families : []) {
      const { host, port } = this.groupOf(member.topic, family);
      try {
        const socket = await open(family, port, (opened) =>
          opened.addMembership(host, socketNameOf(place as NetworkInterface, family)),
        );
        socket.on('message', (bytes) => member.onDatagram(bytes, family));
        if (this.members.has(member) && !this.isClosed) member.sockets.push(socket);
        else socket.close();
      } catch (error) {
        if (family === families[0]) throw toAldisError(error, `use multicast on ${quote(this.name ?? '')}`);
      }
    }
  }

  private senderFor(
    key: string,
    place: NetworkInterface,
    family: Family,
    to: Address | null,
  ): Promise<Socket> {
    const { hops = 1, loopback = false } = this.options;
    const sender =
      this.senders.get(key) ??
      open(family, 0, async (socket) => {
        socket.setMulticastInterface(socketNameOf(place, family));
        socket.setMulticastTTL(hops);
        // The loopback interface hands datagrams back by itself on Linux, and would otherwise do so twice.
        socket.setMulticastLoopback(place.isLoopback ? process.platform !== 'linux' : loopback);
        if (to) await connectUdp(socket, to);
      });
    this.senders.set(key, sender);
    return sender;
  }

  private closeSender(key: string): void {
    this.senders.get(key)?.then(
      (socket) => socket.close(),
      () => undefined,
    );
    this.senders.delete(key);
  }
}

async function open(family: Family, port: number, configure: (socket: Socket) => unknown): Promise<Socket> {
  // The wildcard address, because Windows refuses to bind to a group's. It takes unicast too.
  const socket = await bindUdp(family, wildcardOf(family), port, {
    reuseAddr: port !== 0,
    ipv6Only: family === 'IPv6',
  });
  try {
    await configure(socket);
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}
