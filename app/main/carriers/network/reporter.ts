import { randomInt } from 'node:crypto';
import { encodeReport, MAX_WANTS, type Want, WHOLE_BLOCK } from '../../../../core/net/datagram.ts';
import { PORTS, type Topic } from '../../../../core/net/groups.ts';
import type { Collector } from '../../../../core/station/inbox/collector.ts';
import type { Acquisition } from './acquisition.ts';
import type { Link } from './link.ts';
import type { Offer } from './offer.ts';

const REPORT_MS = 20;
/** Reports spread out as the room grows, so the sender hears about this many a second however large it is. */
const ROOM_REPORTS_PER_SECOND = 200;
const UNANSWERED_MS = 4000;

/** Tells senders what is wanted, unless either end is one-way. */
export class Reporter {
  private readonly link: Link;
  private readonly collector: Collector;
  private readonly feedback: Topic;
  private readonly isSilent: boolean;
  private readonly id = randomInt(2 ** 32);
  private readonly asked = new WeakMap<Offer, { dueAt: number; since: number }>();
  private totals = { received: 0, lost: 0 };

  constructor(link: Link, collector: Collector, name: string, isSilent: boolean) {
    this.link = link;
    this.collector = collector;
    this.feedback = { purpose: 'feedback', name };
    this.isSilent = isSilent;
  }

  get loss(): number {
    return this.totals.lost / Math.max(this.totals.received + this.totals.lost, 1);
  }

  /** Why an offer that is being heard sends no data, if that can be told. */
  hindranceTo(offer: Offer): string | null {
    if (offer.header.isOneWay || !offer.isLive) return null;
    if (this.isSilent)
      return 'The sender is waiting to be asked, and a one-way receiver never asks. Make both one-way, or neither.';
    const since = Math.max(this.asked.get(offer)?.since ?? Number.POSITIVE_INFINITY, offer.dataAt);
    return offer.heardAt - since > UNANSWERED_MS
      ? `The sender is heard, but it does not hear this computer’s reports. A firewall probably drops them: they go to UDP port ${PORTS.feedback}. Let them through, or give both ends --one-way.`
      : null;
  }

  /** Call it often. It reports when that is due. A lead-in has no acquisition, and nothing is asked of it. */
  async ask(offer: Offer, acquisition?: Acquisition): Promise<void> {
    const now = performance.now();
    const asked = this.asked.get(offer) ?? { dueAt: 0, since: now };
    if (now < asked.dueAt) return;
    const wants = acquisition ? this.wants(acquisition, offer.symbolSize) : [];
    // At random, so that a room that loses the same datagram does not answer all at once.
    const wait =
      (0.5 + Math.random()) * Math.max(REPORT_MS, (1000 * offer.header.receivers) / ROOM_REPORTS_PER_SECOND);
    this.asked.set(offer, { dueAt: now + wait, since: wants.length > 0 && offer.isLive ? asked.since : now });
    await this.report(offer, wants, false);
  }

  finish(offer: Offer): Promise<void> {
    return this.report(offer, [], true);
  }

  private wants(acquisition: Acquisition, symbolSize: number): Want[] {
    const wants: Want[] = [];
    for (const { key, number } of this.isSilent ? [] : acquisition.wanted()) {
      const symbols = this.collector.symbolsNeeded(key, symbolSize) ?? WHOLE_BLOCK;
      const last = wants.at(-1);
      if (last?.symbols === symbols && last.block + last.count === number && last.count < 0xffff)
        last.count++;
      else if (wants.length === MAX_WANTS) break;
      // None are needed while it decodes.
      else if (symbols > 0) wants.push({ block: number, count: 1, symbols });
    }
    return wants;
  }

  private async report(offer: Offer, wants: Want[], isDone: boolean): Promise<void> {
    const { tag, header, counts, family } = offer;
    this.totals = { received: this.totals.received + counts.received, lost: this.totals.lost + counts.lost };
    offer.counts = { received: 0, lost: 0 };
    if (this.isSilent || header.isOneWay) return;
    const report = encodeReport({
      tag,
      receiver: this.id,
      sequence: header.sequence,
      ...counts,
      isDone,
      wants,
    });
    // The last word is said more than once, since none follows it.
    await this.link.send(this.feedback, family, isDone ? [report, report, report] : [report]);
  }
}
