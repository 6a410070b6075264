import { randomInt } from 'node:crypto';
import { encodeReport, MAX_WANTS, type Want, WHOLE_BLOCK } from '../../../../../core/net/datagram.ts';
import { PORTS, type Topic } from '../../../../../core/net/groups.ts';
import type { Wakeup } from '../../../../../core/net/loops.ts';
import type { BlockCollector } from '../../../../../core/station/inbox/collector.ts';
import type { Link } from '../link/link.ts';
import type { Download } from './download.ts';
import type { IncomingOffer } from './incoming-offer.ts';

const REPORT_MS = 20;
/** Each receiver reports less often as their number grows, so the sender gets about this many a second in all. */
const TOTAL_REPORTS_PER_SECOND = 200;
const UNANSWERED_MS = 4000;

/** Reports loss and wanted blocks to senders. If either end is one-way, it only counts the loss. */
export class FeedbackSender {
  /** The receiver sets the name once it is known. */
  topic: Topic = { purpose: 'feedback', name: '' };
  private readonly id = randomInt(2 ** 32);
  private readonly requests = new WeakMap<IncomingOffer, { dueAt: number; wantingSince: number }>();
  private readonly totals = { received: 0, lost: 0 };

  /** `wakeup` gets the time of each next report. */
  constructor(
    private readonly link: Link,
    private readonly collector: BlockCollector,
    private readonly wakeup: Wakeup,
  ) {}

  get loss(): number {
    return this.totals.lost / Math.max(this.totals.received + this.totals.lost, 1);
  }

  /** Why a live two-way offer sends no data, if that is known. */
  stallReasonOf(offer: IncomingOffer): string | null {
    if (offer.header.isOneWay || !offer.isLive) return null;
    if (this.link.isOneWay)
      return 'The sender is waiting to be asked, and a one-way receiver never asks. Make both one-way, or neither.';
    const since = Math.max(
      this.requests.get(offer)?.wantingSince ?? Number.POSITIVE_INFINITY,
      offer.lastDataAt,
    );
    return offer.lastDatagramAt - since > UNANSWERED_MS
      ? `The sender is heard, but it does not hear this computer’s reports. A firewall probably drops them: they go to UDP port ${PORTS.feedback}. Let them through, or give both ends --one-way.`
      : null;
  }

  /** Asks for the blocks that the download lacks, if a report is due. */
  async requestBlocks(offer: IncomingOffer, download: Download): Promise<void> {
    if (!this.isTwoWay(offer)) return this.report(offer, [], false);
    const now = performance.now();
    const request = this.requests.get(offer) ?? { dueAt: 0, wantingSince: now };
    this.requests.set(offer, request);
    if (now >= request.dueAt) {
      const wants = this.wantsOf(download, offer.symbolSize);
      if (wants.length === 0 || !offer.isLive) request.wantingSince = now;
      const intervalMs = Math.max(REPORT_MS, (1000 * offer.header.receivers) / TOTAL_REPORTS_PER_SECOND);
      // Random, so that receivers that lost the same datagram do not all report at once.
      request.dueAt = now + (0.5 + Math.random()) * intervalMs;
      await this.report(offer, wants, false);
    }
    this.wakeup.wakeAt(request.dueAt);
  }

  reportDone(offer: IncomingOffer): Promise<void> {
    return this.report(offer, [], true);
  }

  private isTwoWay(offer: IncomingOffer): boolean {
    return !this.link.isOneWay && !offer.header.isOneWay;
  }

  private wantsOf(download: Download, symbolSize: number): Want[] {
    const wants: Want[] = [];
    for (const { key, number } of download.wanted()) {
      const symbols = this.collector.symbolsNeeded(key, symbolSize) ?? WHOLE_BLOCK;
      const last = wants.at(-1);
      if (last?.symbols === symbols && last.block + last.count === number && last.count < 0xffff)
        last.count++;
      else if (wants.length === MAX_WANTS) break;
      // A block that is being decoded needs no symbols.
      else if (symbols > 0) wants.push({ block: number, count: 1, symbols });
    }
    return wants;
  }

  private async report(offer: IncomingOffer, wants: Want[], isDone: boolean): Promise<void> {
    const { tag, header, counts, family } = offer;
    this.totals.received += counts.received;
    this.totals.lost += counts.lost;
    offer.counts = { received: 0, lost: 0 };
    if (!this.isTwoWay(offer)) return;
    const report = encodeReport({
      tag,
      receiver: this.id,
      sequence: header.sequence,
      ...counts,
      isDone,
      wants,
    });
    // No later report makes up for a lost final one, so it is sent three times.
    await this.link.send(this.topic, family, isDone ? [report, report, report] : [report]);
  }
}
