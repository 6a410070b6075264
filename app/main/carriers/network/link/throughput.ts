// Measuring and pacing the rate of a link.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Family } from '../../../../../core/net/groups.ts';

/** Timers are no finer than this on some systems, so this much may be caught up at once. */
const CATCH_UP_MS = 16;
/** What Ethernet, IP and UDP add to a datagram. */
const FRAMING_BYTES: Record<Family, number> = { IPv4: 66, IPv6: 86 };
const BURST_MS = 1;
const MAX_BURST = 64;
const METER_WINDOW_MS = 1000;

/** How long the datagrams take on the wire, if each is sent in every family. */
export function wireMs(
  datagrams: readonly Uint8Array[],
  families: readonly Family[],
  bitsPerSecond: number,
): number {
  let bytes = 0;
  for (const family of families) for (const { length } of datagrams) bytes += length + FRAMING_BYTES[family];
  return (8000 * bytes) / bitsPerSecond;
}

/** How many datagrams to send between waits. */
export function burstSize(datagramBytes: number, bitsPerSecond: number): number {
  return Math.max(1, Math.min(Math.floor((bitsPerSecond * BURST_MS) / 8000 / datagramBytes), MAX_BURST));
}

/** Spreads datagrams over time. Unpaced, a sender overruns its receivers' buffers, and most datagrams are lost. */
export class Pacer {
  private freeAt = 0;

  /** Reserves the link's next `ms` milliseconds, and waits until they begin. */
  async reserve(ms: number, signal: AbortSignal): Promise<void> {
    const now = performance.now();
    const startsAt = Math.max(this.freeAt, now - CATCH_UP_MS);
    this.freeAt = startsAt + ms;
    // Even a sender that is behind must yield to the event loop, which delivers reports and signals.
    if (startsAt - now < 1) await nextTurn();
    else await sleep(startsAt - now, undefined, startsAt - now > CATCH_UP_MS ? { signal } : {});
  }
}

/** Counts bytes, and gives their rate over about the last second. */
export class ByteMeter {
  total = 0;
  private marks = [{ at: performance.now(), total: 0 }];

  get bytesPerSecond(): number {
    const now = { at: performance.now(), total: this.total };
    while (this.marks.length > 1 && now.at - this.marks[1].at > METER_WINDOW_MS) this.marks.shift();
    this.marks.push(now);
    const [oldest] = this.marks;
    return (1000 * (now.total - oldest.total)) / Math.max(now.at - oldest.at, 1);
  }
}
