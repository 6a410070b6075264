import { clamp } from '../bytes.ts';
import { type Report, sequenceDistance } from './datagram.ts';
import type { Family } from './groups.ts';

/** In bits a second. */
const STARTING_RATE = 400e6;
const LOWEST_RATE = 1e6;
const RECEIVER_TIMEOUT_MS = 3000;
const MAX_RECEIVERS = 4096;
/** Fewer datagrams than this say little about loss. */
const MIN_SAMPLE = 400;
/** Loss this far above the link's own means that queues are overflowing. */
const CONGESTION = 0.04;
const SAMPLES_REMEMBERED = 12;

/**
 * Datagrams that may be unaccounted for: about what a receiver's socket holds. The window grows with the
 * number of receivers, because each then reports less often.
 */
const WINDOW = 2500;
const RECEIVERS_PER_WINDOW = 4;
/** A receiver whose last report is older than this does not hold the sender back. */
export const STALE_REPORT_MS = 400;

interface Receiver {
  /** The offer, newest sequence number and IP family of the receiver's last report. */
  tag: string;
  sequence: number;
  family: Family;
  reportedAt: number;
  received: number;
  lost: number;
  /** The fraction lost in the latest full sample. */
  loss: number | null;
  isDone: boolean;
}

/**
 * Sets the sending rate from the receivers' reports. The rate follows the median receiver, so one slow machine
 * does not hold back the rest. Loss that stays when the rate dips is the link's own, and repair deals with
 * that; loss above it is congestion, and the rate comes down.
 */
export class RateControl {
  rate: number;
  /** The lowest recent value of `loss`, which is taken to be the link's own loss. */
  linkLoss = 0;
  /** The median receiver's loss. */
  loss = 0;
  private readonly receivers = new Map<number, Receiver>();
  private recentLosses: number[] = [];
  private hasNewSample = false;
  private samplesSinceDip = 0;

  constructor(private readonly ceiling: number) {
    this.rate = Math.min(STARTING_RATE, ceiling);
  }

  get counts(): { listening: number; finished: number } {
    const finished = [...this.receivers.values()].filter((receiver) => receiver.isDone).length;
    return { listening: this.receivers.size - finished, finished };
  }

  addReport(
    { receiver: id, tag, sequence, received, lost, isDone }: Report,
    family: Family,
    now: number,
  ): void {
    if (this.receivers.size >= MAX_RECEIVERS && !this.receivers.has(id)) {
      const [finished] = [...this.receivers].find(([, other]) => other.isDone) ?? [];
      if (finished === undefined) return;
      this.receivers.delete(finished);
    }
    const earlier = this.receivers.get(id) ?? { received: 0, lost: 0, loss: null };
    const sample = { received: earlier.received + received, lost: earlier.lost + lost, loss: earlier.loss };
    const receiver: Receiver = { tag, sequence, family, reportedAt: now, isDone, ...sample };
    this.receivers.set(id, receiver);
    if (receiver.received + receiver.lost < MIN_SAMPLE) return;
    Object.assign(receiver, {
      loss: receiver.lost / (receiver.received + receiver.lost),
      received: 0,
      lost: 0,
    });
    this.hasNewSample = true;
  }

  /** Whether the median receiver is so far behind that more would overflow its socket. Waiting is cheaper than repair. */
  isTooFarAhead(tag: string, sequence: number, now: number): boolean {
    const following = [...this.receivers.values()].filter(
      (receiver) => receiver.tag === tag && !receiver.isDone && now - receiver.reportedAt < STALE_REPORT_MS,
    );
    const window = WINDOW * Math.max(1, following.length / RECEIVERS_PER_WINDOW);
    return (
      following.filter((receiver) => sequenceDistance(sequence, receiver.sequence) > window).length >
      following.length / 2
    );
  }

  /** Data goes in each family in which the offer has a receiver, or else in the preferred family. */
  familiesFor(tag: string, usable: readonly Family[]): readonly Family[] {
    const following = [...this.receivers.values()].filter(
      (receiver) => receiver.tag === tag && !receiver.isDone,
    );
    const inUse = usable.filter((family) => following.some((receiver) => receiver.family === family));
    return inUse.length > 0 ? inUse : usable.slice(0, 1);
  }

  /** Call about ten times a second. */
  adjust(now: number): void {
    for (const [id, { reportedAt, isDone }] of this.receivers)
      if (!isDone && now - reportedAt > RECEIVER_TIMEOUT_MS) this.receivers.delete(id);
    const losses = [...this.receivers.values()]
      .flatMap(({ loss, isDone }) => (loss === null || isDone ? [] : [loss]))
      .sort((a, b) => a - b);
    if (!this.hasNewSample || losses.length === 0) return;
    this.hasNewSample = false;
    this.loss = losses[(losses.length - 1) >> 1];
    this.recentLosses = [...this.recentLosses.slice(1 - SAMPLES_REMEMBERED), this.loss];
    this.linkLoss = Math.min(...this.recentLosses);

    let factor = 1.15;
    const excess = this.loss - this.linkLoss;
    if (excess > CONGESTION) factor = Math.max(0.9 - excess, 0.5);
    // Steady loss may be steady congestion, which only a dip can reveal. Heavier loss brings the dip sooner.
    else if (
      this.loss > CONGESTION &&
      ++this.samplesSinceDip >= (this.loss > 0.35 ? 1 : this.loss > 0.12 ? 4 : 8)
    )
      factor = 0.7;
    if (factor < 1) this.samplesSinceDip = 0;
    this.rate = clamp(
      this.rate * factor,
      Math.min(LOWEST_RATE, this.ceiling),
      this.ceiling * (1 - this.linkLoss / 2),
    );
  }
}
