import type { Family, Topic } from '../../../../../core/net/groups.ts';
import type { Wakeup } from '../../../../../core/net/loops.ts';

export type OnDatagram = (bytes: Uint8Array, family: Family) => void;

/** A network that carries datagrams. It stays open while cables and addresses come and go. Tests supply one in memory. */
export interface Link {
  /** The carrier's name in the history. */
  readonly carrier: 'multicast' | 'unicast';
  /** Receivers send no reports. Unicast is always one-way, and multicast is when the user says so. */
  readonly isOneWay: boolean;
  /** The IP families that work just now, the preferred one first. Empty while the link is down. */
  readonly families: readonly Family[];
  readonly mtu: number;
  /** Why nothing can be sent or received just now. */
  readonly trouble: string | null;
  /** Says which senders cannot be received, if the link lacks an IP family. */
  readonly familyWarning: string | null;
  /** Set by the link's user. It is woken when `trouble` or `families` changes, and gets any bug in background work. */
  observer?: Wakeup;
  /** Where datagrams on a topic go, in words. */
  addressOf(topic: Topic): string;
  /** Datagrams for other topics on the same port may arrive too. Resolves to a function that leaves the topic. */
  join(topic: Topic, onDatagram: OnDatagram): Promise<() => void>;
  /** Resolves to whether the datagrams were sent. */
  send(topic: Topic, family: Family, datagrams: readonly Uint8Array[]): Promise<boolean>;
  close(): void;
}

/** Returns a function that gives a note if the link has gone down, or come up, since it was last called. */
export function linkChangeReporter(link: Link, onNote: (note: string) => void): () => void {
  let reported: string | null = null;
  return () => {
    const { trouble } = link;
    if (trouble !== reported)
      onNote(trouble === null ? 'The link is up.' : `Waiting for the link. ${trouble}`);
    reported = trouble;
  };
}
