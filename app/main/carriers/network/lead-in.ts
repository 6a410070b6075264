import { randomBytes } from 'node:crypto';
import { concat, sum, toHex } from '../../../../core/bytes.ts';
import type { Identity } from '../../../../core/identity/identity.ts';
import { DATA_HEADER_BYTES } from '../../../../core/net/datagram.ts';
import { MAX_LEAD_IN_BYTES, signNotice } from '../../../../core/net/lead-in.ts';
import { type Run, unaskedRuns } from '../../../../core/net/schedule.ts';
import { symbolCount } from '../../../../core/parcel/packet.ts';
import type { Spool, SpoolList } from '../../../../core/station/outbox/spool.ts';
import type { Link } from './link.ts';
import { Outflow } from './outflow.ts';

/** For a one-way receiver to hear the notice through loss, and to check it. */
const NOTICE_MS = 100;
const NOTICE_COPIES = 3;

/** A parcel's blocks, each sent once while the rest is being packed. No receiver depends on it. */
export class LeadIn extends Outflow {
  readonly announcement = null;
  readonly journal: SpoolList['blocks'] = [];
  /** The hashes of the blocks that have left. */
  readonly sent = new Set<string>();
  protected readonly sourceSymbols: number[] = [];
  private readonly notice: Uint8Array;
  private readonly startedAt = performance.now();
  private readonly seen = new Set<string>();
  private bytes = 0;
  private taken = 0;
  private expectedLoss = 0;

  constructor(spool: Spool, name: string, identity: Identity, link: Link, isOneWay: boolean) {
    super(spool, toHex(randomBytes(8)), name, link, isOneWay);
    this.notice = concat([new Uint8Array(DATA_HEADER_BYTES), signNotice({ tag: this.tag, name }, identity)]);
  }

  /** At most this much has left. */
  get bytesBegun(): number {
    return sum(this.journal.slice(0, this.taken).map(({ length }) => length));
  }

  learn(packed: SpoolList['blocks']): void {
    for (const block of packed) {
      if (this.seen.has(block.hash) || this.bytes + block.length > MAX_LEAD_IN_BYTES) continue;
      this.seen.add(block.hash);
      this.bytes += block.length;
      this.journal.push(block);
      this.sourceSymbols.push(symbolCount(block.length, this.symbolSize));
    }
  }

  beacon(): Uint8Array[] {
    return Array.from({ length: NOTICE_COPIES }, () => Buffer.from(this.notice));
  }

  /** A block at a time, so that little is cut off when the manifest comes. */
  take(): { runs: Run[]; passes: number } | null {
    const isAwaited = this.isOneWay ? performance.now() - this.startedAt > NOTICE_MS : this.isHeard();
    if (!isAwaited || this.taken === this.journal.length) return null;
    const block = this.taken++;
    return {
      runs: unaskedRuns(block, this.sourceSymbols[block], this.isOneWay ? null : this.expectedLoss),
      passes: 0,
    };
  }

  noteSent(runs: readonly Run[]): void {
    for (const { block } of runs) this.sent.add(this.journal[block].hash);
  }

  noteAudience(_isHeard: boolean, expectedLoss: number): void {
    this.expectedLoss = expectedLoss;
  }
}
