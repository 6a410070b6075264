import { fromHex, sum } from '../../../../core/bytes.ts';
import { type Report, symbolSizeFor, writeDataHeader } from '../../../../core/net/datagram.ts';
import type { Family, Topic } from '../../../../core/net/groups.ts';
import type { Run } from '../../../../core/net/schedule.ts';
import type { Spool, SpoolList } from '../../../../core/station/outbox/spool.ts';
import type { Link } from './link.ts';

const RECEIVER_TIMEOUT_MS = 3000;
const RECEIVERS_REMEMBERED = 256;

/** The datagrams that a sender numbers under one tag. */
export abstract class Outflow {
  readonly spool: Spool;
  readonly tag: string;
  readonly data: Topic;
  readonly feedback: Topic;
  readonly symbolSize: number;
  /** A random start, so that receivers can tell a restart from loss. */
  sequence = Math.floor(Math.random() * 2 ** 32);
  /** Whole passes that have left, on a one-way link. */
  passes = 0;
  /** When its next beacon and announcement are due. */
  due = { beacon: 0, announcement: 0 };
  abstract readonly announcement: Uint8Array | null;
  /** Its blocks so far, if it is a lead-in. */
  abstract readonly journal: SpoolList['blocks'] | undefined;
  protected readonly isOneWay: boolean;
  /** For each block. */
  protected abstract readonly sourceSymbols: number[];
  /** By receiver, least recently heard first. One may begin in the other family before it settles. */
  private readonly heard = new Map<number, { family: Family; at: number }>();
  private readonly tagBytes: Uint8Array;

  constructor(spool: Spool, tag: string, name: string, { mtu }: Link, isOneWay: boolean) {
    this.spool = spool;
    this.tag = tag;
    this.tagBytes = fromHex(tag);
    this.data = { purpose: 'data', name };
    this.feedback = { purpose: 'feedback', name };
    this.symbolSize = symbolSizeFor(mtu);
    this.isOneWay = isOneWay;
  }

  /** Says what it is. It also carries the sequence number, which reveals loss at the end of a burst. */
  abstract beacon(): Uint8Array[];

  /** What to send next, and how many passes will have left once it has. Null while there is nothing. */
  abstract take(symbols: number, passLimit: number): { runs: Run[]; passes: number } | null;

  abstract noteSent(runs: readonly Run[]): void;

  /** `expectedLoss` is the share of datagrams that receivers typically lose. */
  abstract noteAudience(isHeard: boolean, expectedLoss: number): void;

  hear({ receiver, isDone }: Report, family: Family): void {
    this.heard.delete(receiver);
    if (!isDone) this.heard.set(receiver, { family, at: performance.now() });
    const [oldest] = this.heard.keys();
    if (this.heard.size > RECEIVERS_REMEMBERED) this.heard.delete(oldest);
  }

  /** Data goes where receivers have been heard, and otherwise by the preferred family. */
  familiesAmong(usable: readonly Family[]): readonly Family[] {
    const heard = usable.filter((family) => this.isHeard(family));
    return heard.length > 0 ? heard : usable.slice(0, 1);
  }

  /** Numbers datagrams, which must then be sent at once and in this order. */
  stamp(datagrams: readonly Uint8Array[], receivers: number): void {
    const { isOneWay, tagBytes, journal } = this;
    for (const datagram of datagrams) {
      this.sequence = (this.sequence + 1) >>> 0;
      writeDataHeader(
        datagram,
        tagBytes,
        { sequence: this.sequence, isOneWay, receivers },
        journal !== undefined,
      );
    }
  }

  repairSymbolsIn(runs: readonly Run[]): number {
    return sum(
      runs.map(({ block, firstSymbolId, count }) => (firstSymbolId >= this.sourceSymbols[block] ? count : 0)),
    );
  }

  protected isHeard(inFamily?: Family): boolean {
    const since = performance.now() - RECEIVER_TIMEOUT_MS;
    return [...this.heard.values()].some(({ family, at }) => at > since && family === (inFamily ?? family));
  }
}
