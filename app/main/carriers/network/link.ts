import type { Channel, Family } from '../../../../core/net/groups.ts';

/** A network that carries multicast. Tests supply one in memory. */
export interface Link {
  readonly family: Family;
  readonly mtu: number;
  /** Datagrams for other groups on the same port may arrive too. Resolves to a function that leaves. */
  join(channel: Channel, onDatagram: (bytes: Uint8Array) => void): Promise<() => void>;
  /** Resolves once they have left, or been dropped because the link is down. */
  send(channel: Channel, datagrams: readonly Uint8Array[]): Promise<void>;
  close(): void;
}
