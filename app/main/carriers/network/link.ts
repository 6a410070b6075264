import type { Family, Topic } from '../../../../core/net/groups.ts';

export type OnDatagram = (bytes: Uint8Array, family: Family) => void;

/** A network that carries datagrams. It outlasts cables and addresses that come and go. Tests supply one in memory. */
export interface Link {
  /** For the history. */
  readonly carrier: 'multicast' | 'unicast';
  /** Those that can be used just now, the preferred one first. None while the link is down. */
  readonly families: readonly Family[];
  readonly mtu: number;
  /** Why nothing can be sent or heard just now. */
  readonly trouble: string | null;
  /** Which senders it could never hear, if any. */
  readonly blindSpot: string | null;
  /** Where datagrams on a topic go, in words. */
  addressOf(topic: Topic): string;
  /** Datagrams for other topics on the same port may arrive too. Resolves to a function that leaves. */
  join(topic: Topic, onDatagram: OnDatagram): Promise<() => void>;
  /** Resolves to whether they left. */
  send(topic: Topic, family: Family, datagrams: readonly Uint8Array[]): Promise<boolean>;
  close(): void;
}
