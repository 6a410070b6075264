import type { Socket } from 'node:dgram';
import { AldisError } from '../../../../../core/errors.ts';
import { isBug, rethrowIfBug, systemCode, toAldisError } from '../../../../../core/failures.ts';
import { channelFor, type Family, type Topic } from '../../../../../core/net/groups.ts';
import type { Wakeup } from '../../../../../core/net/loops.ts';
import { SerialQueue } from '../../../../../core/serial-queue.ts';
import { quote } from '../../../../../core/text.ts';
import type { LinkOptions, NetworkInterface } from '../../../../contract/carriers/network.ts';
import {
  type Address,
  findInterface,
  interfaceIndexOf,
  mtuOf,
  requireInterface,
  socketNameOf,
  whyNoInterface,
} from './addresses.ts';
import type { Link, OnDatagram } from './link.ts';
import { bindUdp, closeWhenOpen, connectUdp, sendAll, whyNotSent, wildcardOf } from './sockets.ts';

/** Node has no event for a change of interface or address, so the interface is checked at this interval. */
const CHECK_MS = 300;

interface Member {
  topic: Topic;
  onDatagram: OnDatagram;
  sockets: Socket[];
}

/** Multicast on one interface. No socket is opened for sending until something is sent. */
export class MulticastLink implements Link {
  readonly carrier = 'multicast';
  readonly isOneWay: boolean;
  families: Family[] = [];
  trouble: string | null = null;
  observer?: Wakeup;
  private readonly keepsFamily: boolean;
  private wanted: Family[];
  /** Once an interface has been found it is followed by name, since its address may change. */
  private name: string | undefined;
  private adapter: NetworkInterface | null = null;
  /** The interface's index and addresses, on which the sockets depend. Null when the sockets must be opened again. */
  private boundTo: string | null = null;
  private readonly members = new Set<Member>();
  /** By family, and for data by group, since sending on a connected socket is faster. */
  private readonly senders = new Map<string, Promise<Socket>>();
  private readonly groups = new WeakMap<Topic, Partial<Record<Family, Address>>>();
  private readonly timer: NodeJS.Timeout;
  private readonly changes = new SerialQueue();
  private isClosed = false;

  /**
   * `waitsForAdapter` accepts an interface that does not exist yet. `keepsFamily` is for a one-way sender, which cannot
   * know its receivers' families, and so must not change to IPv6 when it loses its IPv4 address.
   */
  constructor(
    private readonly options: LinkOptions,
    { isOneWay = false, waitsForAdapter = false, keepsFamily = false },
  ) {
    this.isOneWay = isOneWay;
    this.keepsFamily = keepsFamily;
    this.wanted = options.ipv6 ? ['IPv6'] : ['IPv4', 'IPv6'];
    requireInterface(options.interface, waitsForAdapter);
    this.name = options.interface;
    this.checkInterface();
    this.timer = setInterval(() => this.checkInterface(), CHECK_MS).unref();
  }

  get mtu(): number {
    return this.options.mtu ?? mtuOf(this.adapter ?? { name: this.name ?? '', isLoopback: false });
  }

  get familyWarning(): string | null {
    const [only, ...others] = this.families;
    if (!this.adapter || this.adapter.isLoopback || !only || others.length > 0) return null;
    const name = quote(this.adapter.name);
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
    await this.changes
      .run(() => this.listen(member))
      .catch((error) => {
        leave();
        throw error;
      });
    return leave;
  }

  async send(topic: Topic, family: Family, datagrams: readonly Uint8Array[]): Promise<boolean> {
    const { adapter } = this;
    if (!adapter || this.isClosed || !this.families.includes(family)) return false;
    const group = this.groupOf(topic, family);
    const connectedTo = topic.purpose === 'data' ? group : null;
    const key = connectedTo?.host ?? family;
    const error = await this.senderFor(key, adapter, family, connectedTo).then(
      (socket) => sendAll(socket, datagrams, connectedTo ? null : group),
      (failure: unknown) => failure,
    );
    if (systemCode(error) === 'EMSGSIZE')
      throw new AldisError(
        'usage',
        `${quote(adapter.name)} does not take datagrams for an MTU of ${this.mtu}.`,
      );
    if (error) this.closeSender(key);
    if (this.adapter && family === this.families[0])
      this.setTrouble(error ? whyNotSent(error, `on ${quote(adapter.name)}`) : null);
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
  private checkInterface(): void {
    const adapter = findInterface(this.name);
    const held = this.wanted.filter((family) =>
      adapter?.addresses.some((address) => address.family === family),
    );
    if (this.keepsFamily && held.includes('IPv4')) this.wanted = ['IPv4'];
    this.families = adapter?.isLoopback ? held.slice(0, 1) : held;
    this.adapter = held.length > 0 ? adapter : null;
    this.name = adapter?.name ?? this.name;
    const state = adapter
      ? [interfaceIndexOf(adapter), ...held.map((family) => socketNameOf(adapter, family))].join()
      : '';
    if (state === this.boundTo) return;
    this.boundTo = state;
    const obstacle = adapter
      ? `${quote(adapter.name)} has no ${this.wanted[0]} address.`
      : whyNoInterface(this.name);
    this.trouble = this.adapter ? null : obstacle;
    this.observer?.wake();
    for (const key of [...this.senders.keys()]) this.closeSender(key);
    for (const member of this.members)
      this.changes
        .run(() => this.listen(member))
        .catch((error: Error) => {
          if (isBug(error)) return this.observer?.fail(error);
          this.setTrouble(error.message);
          this.boundTo = null;
        });
  }

  private setTrouble(trouble: string | null): void {
    if (trouble !== this.trouble) this.observer?.wake();
    this.trouble = trouble;
  }

  /** Only the preferred family has to work. */
  private async listen(member: Member): Promise<void> {
    const { adapter, families } = this;
    for (const socket of member.sockets.splice(0)) socket.close();
    for (const family of adapter ? families : []) {
      const { host, port } = this.groupOf(member.topic, family);
      try {
        const socket = await openSocket(family, port, (opened) =>
          opened.addMembership(host, socketNameOf(adapter as NetworkInterface, family)),
        );
        socket.on('message', (bytes) => member.onDatagram(bytes, family));
        if (this.members.has(member) && !this.isClosed) member.sockets.push(socket);
        else socket.close();
      } catch (error) {
        if (family === families[0]) throw toAldisError(error, `use multicast on ${quote(this.name ?? '')}`);
        rethrowIfBug(error);
      }
    }
  }

  private senderFor(
    key: string,
    adapter: NetworkInterface,
    family: Family,
    to: Address | null,
  ): Promise<Socket> {
    const { hops = 1, loopback = false } = this.options;
    const sender =
      this.senders.get(key) ??
      openSocket(family, 0, async (socket) => {
        socket.setMulticastInterface(socketNameOf(adapter, family));
        socket.setMulticastTTL(hops);
        // The loopback interface hands datagrams back by itself on Linux, and would otherwise do so twice.
        socket.setMulticastLoopback(adapter.isLoopback ? process.platform !== 'linux' : loopback);
        if (to) await connectUdp(socket, to);
      });
    this.senders.set(key, sender);
    return sender;
  }

  private closeSender(key: string): void {
    closeWhenOpen(this.senders.get(key));
    this.senders.delete(key);
  }
}

async function openSocket(
  family: Family,
  port: number,
  configure: (socket: Socket) => unknown,
): Promise<Socket> {
  // Windows refuses to bind to a group's address. On the wildcard address, the socket receives unicast too.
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
