import type { Socket } from 'node:dgram';
import { AldisError } from '../../../../core/errors.ts';
import { systemCode, toAldisError } from '../../../../core/failures.ts';
import type { Channel, Family } from '../../../../core/net/groups.ts';
import { quote } from '../../../../core/text.ts';
import type { LinkOptions } from '../../../contract/carriers/network.ts';
import { chooseInterface, mtuOf, socketNameOf } from './interfaces.ts';
import type { Link } from './link.ts';
import { bindUdp } from './udp.ts';

/** Multicast on one interface. It opens no socket for sending until something is sent. */
export class UdpLink implements Link {
  readonly family: Family;
  readonly mtu: number;
  private readonly name: string;
  private readonly socketName: string;
  private readonly hops: number;
  private readonly loopsBack: boolean;
  private readonly sockets = new Set<Socket>();
  private sender: Promise<Socket> | undefined;

  constructor({ interface: name, ipv6, hops = 1, loopback, mtu }: LinkOptions) {
    const chosen = chooseInterface(name);
    this.family = ipv6 || !chosen.addresses.some(({ family }) => family === 'IPv4') ? 'IPv6' : 'IPv4';
    this.mtu = mtu ?? mtuOf(chosen);
    this.name = chosen.name;
    this.socketName = socketNameOf(chosen, this.family);
    this.hops = hops;
    // The loopback interface hands datagrams back by itself on Linux, and would otherwise do so twice.
    this.loopsBack = chosen.isLoopback ? process.platform !== 'linux' : (loopback ?? false);
  }

  async join({ group, port }: Channel, onDatagram: (bytes: Uint8Array) => void): Promise<() => void> {
    const socket = await this.open(port, (opened) => opened.addMembership(group, this.socketName));
    socket.on('message', onDatagram);
    return () => this.sockets.delete(socket) && socket.close();
  }

  async send({ group, port }: Channel, datagrams: readonly Uint8Array[]): Promise<void> {
    this.sender ??= this.open(0, (socket) => {
      socket.setMulticastInterface(this.socketName);
      socket.setMulticastTTL(this.hops);
      socket.setMulticastLoopback(this.loopsBack);
    });
    const socket = await this.sender;
    if (datagrams.length === 0 || !this.sockets.has(socket)) return;
    for (let i = 0; i < datagrams.length - 1; i++) socket.send(datagrams[i], port, group);
    const error = await new Promise((sent) =>
      socket.send(datagrams[datagrams.length - 1], port, group, sent),
    );
    // Any other error is a link that is down, and may come back.
    if (systemCode(error) === 'EMSGSIZE')
      throw new AldisError('usage', `${quote(this.name)} does not take datagrams for an MTU of ${this.mtu}.`);
  }

  close(): void {
    for (const socket of this.sockets) socket.close();
    this.sockets.clear();
  }

  private async open(port: number, configure: (socket: Socket) => void): Promise<Socket> {
    try {
      // The wildcard address, because Windows refuses to bind to a group's.
      const isIpv6 = this.family === 'IPv6';
      const socket = await bindUdp(this.family, isIpv6 ? '::' : '0.0.0.0', port, {
        reuseAddr: port !== 0,
        ipv6Only: isIpv6,
      });
      this.sockets.add(socket);
      configure(socket);
      return socket;
    } catch (error) {
      throw toAldisError(error, `use multicast on ${quote(this.name)}`);
    }
  }
}
