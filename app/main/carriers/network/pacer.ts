import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

/** Timers are no finer than this on some systems, so this much may be caught up at once. */
const CATCH_UP_MS = 16;
/** What Ethernet, IP and UDP add to a datagram. */
const FRAMING_BYTES = 66;
const BURST_MS = 1;
const MAX_BURST = 64;

/** Spreads datagrams over time. Unpaced, a sender overruns its receivers and loses most of them. */
export class Pacer {
  private dueAt = 0;

  /** How many datagrams to send between waits. */
  burstSize(datagramBytes: number, bitsPerSecond: number): number {
    return Math.max(1, Math.min(Math.floor((bitsPerSecond * BURST_MS) / 8000 / datagramBytes), MAX_BURST));
  }

  async afterSending(datagrams: number, datagramBytes: number, bitsPerSecond: number): Promise<void> {
    const now = performance.now();
    this.dueAt =
      Math.max(this.dueAt, now - CATCH_UP_MS) +
      (8000 * datagrams * (datagramBytes + FRAMING_BYTES)) / bitsPerSecond;
    // Even when it is behind, it lets reports and signals in.
    await (this.dueAt - now >= 1 ? sleep(Math.min(this.dueAt - now, 1000)) : nextTurn());
  }
}
