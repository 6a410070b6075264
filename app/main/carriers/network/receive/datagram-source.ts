import type { AldisError } from '../../../../../core/errors.ts';
import { fromFailure, rethrowIfBug, toAldisError } from '../../../../../core/failures.ts';
import { formatFingerprint } from '../../../../../core/identity/fingerprint.ts';
import type { ReceiveStatistics } from '../../../../contract/carriers/network.ts';
import type { Link } from '../link/link.ts';
import { ANNOUNCEMENT_ROUND_MS, DatagramReceiver } from './datagram-receiver.ts';
import type { Download, OfferSource, SourceOptions } from './download.ts';
import type { VerifiedManifest, VerifiedOffer } from './incoming-offer.ts';

const MAX_NOTES = 256;
/** A missing IP family is usually harmless, so it is mentioned only after this long without a sender. */
const FAMILY_WARNING_MS = 8000;

/** Follows one multicast or unicast offer: the newest of those with the wanted name and one signer. */
export class DatagramSource implements OfferSource {
  refusal: AldisError | null = null;
  private readonly receiver: DatagramReceiver;
  private readonly notesGiven = new Set<string>();
  private readonly verdicts = new WeakMap<VerifiedManifest, boolean>();
  /** The ids of transfers that this source began, and then left for a newer offer. */
  private readonly superseded = new Set<string>();
  private followed: { offer: VerifiedOffer; download: Download } | null = null;
  private isStarted = false;
  /** Null while the link is down. */
  private listeningSince: number | null = null;

  constructor(
    private readonly link: Link,
    private readonly options: SourceOptions,
  ) {
    this.receiver = new DatagramReceiver(options.station, link, {
      ...options,
      onBadManifest: (error) => {
        this.refusal ??= error;
      },
    });
  }

  get statistics(): ReceiveStatistics {
    const { meter, feedback } = this.receiver;
    return {
      bytesReceived: meter.total,
      bytesPerSecond: meter.bytesPerSecond,
      loss: feedback.loss,
      share: this.followed?.download.fraction ?? null,
    };
  }

  get stallReason(): string | null {
    const { link, receiver } = this;
    const offer = this.followed?.offer;
    const hasLiveOlderOffer = receiver.offers.some(
      ({ isLive, verified }) => isLive && verified.fingerprint === offer?.verified.fingerprint,
    );
    if (offer && !offer.isLive && hasLiveOlderOffer)
      return 'The newer offer has gone silent, and only an older one is announced. To have that, listen again.';
    return (
      link.trouble ??
      receiver.stallReason ??
      (offer ? receiver.feedback.stallReasonOf(offer) : link.familyWarning)
    );
  }

  async collect(signal: AbortSignal): Promise<Download> {
    const { link, receiver } = this;
    const { inbox } = this.options.station;
    if (!this.isStarted) await receiver.start(signal);
    this.isStarted = true;
    for (receiver.wakeup.wake(); ; ) {
      await receiver.nextChange(signal);
      if (inbox.collector.problem) throw inbox.collector.problem;
      this.listeningSince = link.families.length === 0 ? null : (this.listeningSince ?? performance.now());
      await this.follow(await this.choose());
      const { stallReason, followed } = this;
      const isPremature = stallReason === link.familyWarning && !this.hasListenedFor(FAMILY_WARNING_MS);
      if (stallReason && !link.trouble && !isPremature) this.noteOnce(stallReason);
      if (!followed) continue;
      const { offer, download } = followed;
      // A small offer is whole at once, before a newer offer of the same name has had time to arrive.
      if (download.isReady && this.hasListenedFor(ANNOUNCEMENT_ROUND_MS)) return this.finish(offer, download);
      await receiver.advance(offer, download, signal);
    }
  }

  skip(refusal: AldisError): boolean {
    if (this.followed) this.verdicts.set(this.followed.offer.verified, false);
    this.refusal = refusal;
    this.unfollow();
    return true;
  }

  close(): void {
    this.receiver.close();
    this.followed?.download.release();
  }

  /** If the answer is no, the loop is woken when it becomes yes. */
  private hasListenedFor(ms: number): boolean {
    const dueAt = (this.listeningSince ?? Number.POSITIVE_INFINITY) + ms;
    if (performance.now() >= dueAt) return true;
    this.receiver.wakeup.wakeAt(dueAt);
    return false;
  }

  private async finish(offer: VerifiedOffer, download: Download): Promise<Download> {
    const { inbox } = this.options.station;
    this.receiver.ignore(offer);
    await this.receiver.feedback.reportDone(offer);
    for (const id of this.superseded) {
      const older = inbox.get(id);
      if (older && older !== download.transfer) await inbox.remove(older, { wasSaved: true });
    }
    return download;
  }

  private async isAcceptable({ verified }: VerifiedOffer): Promise<boolean> {
    if (!this.verdicts.has(verified)) {
      const violation = await this.options.policyViolation(verified.fingerprint);
      if (violation) this.refuse(verified, violation);
      else this.verdicts.set(verified, true);
    }
    return this.verdicts.get(verified) as boolean;
  }

  private refuse(verified: VerifiedManifest, refusal: AldisError): void {
    this.verdicts.set(verified, false);
    this.refusal = refusal;
    this.noteOnce(`Ignoring an offer. ${refusal.message}`);
  }

  /** Picks the offer to follow, and ignores the rest. It changes to another signer only when the current one is silent. */
  private async choose(): Promise<VerifiedOffer | undefined> {
    const acceptable: VerifiedOffer[] = [];
    const { offers } = this.receiver;
    for (const offer of offers) if (await this.isAcceptable(offer)) acceptable.push(offer);
    const isOutdated = ({ verified }: VerifiedOffer): boolean =>
      acceptable.some(
        ({ verified: other }) =>
          other.fingerprint === verified.fingerprint && other.manifest.time > verified.manifest.time,
      );
    const newest = acceptable.filter((offer) => !isOutdated(offer));
    const live = newest.filter(({ isLive }) => isLive);
    const signer = this.followed?.offer.verified.fingerprint;
    const same = newest.find(({ verified }) => verified.fingerprint === signer);
    const chosen = same && (same.isLive || live.length === 0) ? same : live[0];
    for (const offer of offers)
      if (offer !== chosen && offer.decision !== 'ignored') this.receiver.ignore(offer);
    if (chosen && acceptable.some((offer) => offer.isLive && isOutdated(offer)))
      this.noteOnce('Its sender has an older offer of this name too. Taking the newer.');
    if (chosen && live.some((offer) => offer !== chosen))
      this.noteOnce(
        `More than one sender has an offer of this name. Following ${formatFingerprint(chosen.verified.fingerprint)}; name a sender to be sure.`,
      );
    return chosen;
  }

  private async follow(chosen: VerifiedOffer | undefined): Promise<void> {
    const { inbox } = this.options.station;
    const { followed } = this;
    const isTaken = chosen?.decision === 'taken';
    if (isTaken && followed && followed.download.transfer === inbox.get(chosen.verified.id)) return;
    const previous = followed?.offer;
    if (previous && chosen !== previous && chosen?.verified.fingerprint === previous.verified.fingerprint)
      this.superseded.add(previous.verified.id);
    this.unfollow();
    if (!chosen) return;
    // A taken offer whose transfer has left the inbox may have been refused there.
    const refusal = isTaken && inbox.refusals.list().find(({ id }) => id === chosen.verified.id);
    try {
      if (refusal) throw fromFailure(refusal);
      this.followed = { offer: chosen, download: await this.receiver.take(chosen) };
      this.options.onFound?.(this.followed.download.transfer);
    } catch (error) {
      rethrowIfBug(error);
      this.refuse(chosen.verified, toAldisError(error));
      this.receiver.wakeup.wake();
    }
  }

  private unfollow(): void {
    this.followed?.download.release();
    this.followed = null;
  }

  private noteOnce(note: string): void {
    if (this.notesGiven.has(note) || this.notesGiven.size >= MAX_NOTES) return;
    this.notesGiven.add(note);
    this.options.onNote(note);
  }
}
