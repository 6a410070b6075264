import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Family } from '../../../../core/net/groups.ts';

/** Timers are no finer than this on some systems, so this much may be caught up at once. */
const CATCH_UP_MS = 16;
/** What Ethernet, IP and UDP add to a datagram. */
const FRAMING_BYTES: Record<Family, number> = { IPv4: 66, IPv6: 86 };
const BURST_MS = 1;
const MAX_BURST = 64;

/** How long these take on the wire. */
export function wireMs(
  datagrams: readonly Uint8Array[],
  families: readonly Family[],
  bitsPerSecond: number,
): number {
  let bytes = 0;
  for (const family of families) for (const { length } of datagrams) bytes += length + FRAMING_BYTES[family];
  return (8000 * bytes) / bitsPerSecond;
}

/** Spreads all that is sent over time. Unpaced, a sender overruns its receivers and loses most of it. */
export class Pacer {
  private freeAt = 0;

  /** How many datagrams to send between waits. */
  burstSize(datagramBytes: number, bitsPerSecond: number): number {
    return Math.max(1, Math.min(Math.floor((bitsPerSecond * BURST_MS) / 8000 / datagramBytes), MAX_BURST));
  }

  /** Books the wire for so long, and waits until that time has come. */
  async turn(ms: number, signal: AbortSignal): Promise<void> {
    const now = performance.now();
    const startsAt = Math.max(this.freeAt, now - CATCH_UP_MS);
    this.freeAt = startsAt + ms;
    // Even when it is behind, it lets reports and signals in.
    if (startsAt - now < 1) await nextTurn();
    else await sleep(startsAt - now, undefined, startsAt - now > CATCH_UP_MS ? { signal } : {});
  }
}
