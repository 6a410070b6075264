import { clamp } from '../bytes.ts';
import { ahead, type Report } from './datagram.ts';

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

/** Datagrams that may be unaccounted for: about what a receiver's socket holds. A larger room reports less often. */
const WINDOW = 2500;
const RECEIVERS_PER_WINDOW = 4;
const STALE_REPORT_MS = 400;

interface Receiver {
  /** The share that it follows, and the newest datagram that it has taken in. */
  tag: string;
  sequence: number;
  heardAt: number;
  received: number;
  lost: number;
  /** Its latest full sample. */
  loss: number | null;
  isDone: boolean;
}

/**
 * Sets the sending rate from the receivers' reports. It follows the middle receiver, so one slow machine
 * does not hold back a room. Loss that stays when the rate dips is the link's own, and repair deals with
 * that; loss above it is congestion, and the rate comes down.
 */
export class RateControl {
  rate: number;
  /** The typical receiver's, at best of late. */
  linkLoss = 0;
  loss = 0;
  private readonly ceiling: number;
  private readonly receivers = new Map<number, Receiver>();
  private recentLosses: number[] = [];
  private hasNews = false;
  private samplesSinceDip = 0;

  constructor(ceiling: number) {
    this.ceiling = ceiling;
    this.rate = Math.min(STARTING_RATE, ceiling);
  }

  get counts(): { listening: number; finished: number } {
    const finished = [...this.receivers.values()].filter((receiver) => receiver.isDone).length;
    return { listening: this.receivers.size - finished, finished };
  }

  hear({ receiver: id, tag, sequence, received, lost, isDone }: Report, now: number): void {
    if (this.receivers.size >= MAX_RECEIVERS && !this.receivers.has(id)) {
      const [finished] = [...this.receivers].find(([, other]) => other.isDone) ?? [];
      if (finished === undefined) return;
      this.receivers.delete(finished);
    }
    const receiver = this.receivers.get(id) ?? {
      tag,
      sequence,
      heardAt: now,
      received: 0,
      lost: 0,
      loss: null,
      isDone,
    };
    this.receivers.set(
      id,
      Object.assign(receiver, {
        tag,
        sequence,
        heardAt: now,
        isDone,
        received: receiver.received + received,
        lost: receiver.lost + lost,
      }),
    );
    if (receiver.received + receiver.lost < MIN_SAMPLE) return;
    Object.assign(receiver, {
      loss: receiver.lost / (receiver.received + receiver.lost),
      received: 0,
      lost: 0,
    });
    this.hasNews = true;
  }

  /** Whether the middle receiver is so far behind that more would overflow its socket. Waiting is cheaper than repair. */
  isTooFarAhead(tag: string, sequence: number, now: number): boolean {
    const following = [...this.receivers.values()].filter(
      (receiver) => receiver.tag === tag && !receiver.isDone && now - receiver.heardAt < STALE_REPORT_MS,
    );
    const window = WINDOW * Math.max(1, following.length / RECEIVERS_PER_WINDOW);
    return (
      following.filter((receiver) => ahead(sequence, receiver.sequence) > window).length >
      following.length / 2
    );
  }

  /** Call about ten times a second. */
  adjust(now: number): void {
    for (const [id, { heardAt, isDone }] of this.receivers)
      if (!isDone && now - heardAt > RECEIVER_TIMEOUT_MS) this.receivers.delete(id);
    const losses = [...this.receivers.values()]
      .flatMap(({ loss, isDone }) => (loss === null || isDone ? [] : [loss]))
      .sort((a, b) => a - b);
    if (!this.hasNews || losses.length === 0) return;
    this.hasNews = false;
    this.loss = losses[(losses.length - 1) >> 1];
    this.recentLosses = [...this.recentLosses.slice(1 - SAMPLES_REMEMBERED), this.loss];
    this.linkLoss = Math.min(...this.recentLosses);

    let factor = 1.15;
    const excess = this.loss - this.linkLoss;
    if (excess > CONGESTION) factor = Math.max(0.9 - excess, 0.5);
    // Steady loss may be steady congestion, which only a dip can reveal. The heavier it is, the sooner.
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
