import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import { toAldisError } from '../../../../core/failures.ts';
import { formatFingerprint } from '../../../../core/identity/fingerprint.ts';
import type { ReceiveStatistics } from '../../../contract/carriers/network.ts';
import { Acquisition } from './acquisition.ts';
import { EarlyBlocks } from './early-blocks.ts';
import type { Link } from './link.ts';
import { troubleTeller } from './links.ts';
import type { Offer, Signed } from './offer.ts';
import { Reporter } from './reporter.ts';
import type { NetworkSource, SourceOptions } from './source.ts';
import { ROUND_MS, Tuner } from './tuner.ts';

const TICK_MS = 10;
const MAX_NOTES = 256;
const BLIND_SPOT_MS = 8000;
const STILL_PACKING = 'One is still packing it, and offers it only after that. Wait longer.';

type Known = Offer & { signed: Signed };

/** Follows one share: of those with its name and one signer, the newest. */
export class Listener implements NetworkSource {
  refusal: AldisError | null = null;
  private readonly link: Link;
  private readonly options: SourceOptions & { oneWay?: boolean };
  private readonly tuner: Tuner;
  private readonly early: EarlyBlocks;
  private readonly noted = new Set<string>();
  private readonly verdicts = new WeakMap<Signed, boolean>();
  /** What this listener began to collect, and left for a newer share. */
  private readonly superseded = new Set<string>();
  private reporter: Reporter | undefined;
  private followed: Known | undefined;
  private acquisition: Acquisition | null = null;
  private listeningSince = 0;

  constructor(link: Link, options: SourceOptions & { oneWay?: boolean }) {
    this.link = link;
    this.options = options;
    this.tuner = new Tuner(link, options.station.inbox, options, {
      onRefusal: (error) => {
        this.refusal ??= error;
      },
      onLeadIn: (datagram, family) => this.takesLeadIn && this.early.hear(datagram, family),
    });
    this.early = new EarlyBlocks(options.station.inbox, this.tuner, options.objectionTo);
  }

  get statistics(): ReceiveStatistics {
    const { total: bytesReceived, bytesPerSecond } = this.tuner.meter;
    return {
      bytesReceived,
      bytesPerSecond,
      loss: this.reporter?.loss ?? 0,
      share: this.acquisition?.share ?? null,
    };
  }

  get hindrance(): string | null {
    const { link, followed, tuner } = this;
    const isOlderOnAir = tuner.offers.some(
      ({ isLive, signed }) => isLive && signed.fingerprint === followed?.signed.fingerprint,
    );
    if (followed && !followed.isLive && isOlderOnAir)
      return 'The newer share has gone silent, and only an older one is on offer. To have that, listen again.';
    return (
      link.trouble ??
      (!followed && this.early.live ? STILL_PACKING : null) ??
      tuner.hindrance ??
      (followed ? (this.reporter?.hindranceTo(followed) ?? null) : link.blindSpot)
    );
  }

  async acquire(signal: AbortSignal): Promise<Acquisition> {
    const { link, options, tuner } = this;
    const inbox = await options.station.openInbox();
    const tellTrouble = troubleTeller(link, options.onNote);
    tellTrouble();
    if (!this.reporter) {
      inbox.collector.warmUp();
      await tuner.start(signal);
      this.reporter = new Reporter(link, inbox.collector, tuner.name, options.oneWay ?? false);
      this.listeningSince = performance.now();
    }
    for (; ; await sleep(TICK_MS)) {
      throwIfCancelled(signal);
      if (inbox.collector.problem) throw inbox.collector.problem;
      tellTrouble();
      if (link.families.length === 0) this.listeningSince = performance.now();
      tuner.checkPostponed();
      await this.follow(await this.choose());
      const { acquisition, followed, hindrance } = this;
      const listenedMs = performance.now() - this.listeningSince;
      const isWorthNoting = hindrance && !link.trouble && hindrance !== STILL_PACKING;
      if (isWorthNoting && (hindrance !== link.blindSpot || listenedMs > BLIND_SPOT_MS))
        this.noteOnce(hindrance);
      if (this.takesLeadIn && this.early.live) await this.reporter.ask(this.early.live);
      if (!acquisition || !followed) continue;
      await acquisition.compareIfDue({ signal });
      // A small share is whole at once, before a newer one has had its turn to be heard.
      if (!acquisition.isReady || listenedMs < ROUND_MS) await this.reporter.ask(followed, acquisition);
      else {
        tuner.ignore(followed);
        this.early.clear();
        await this.reporter.finish(followed);
        for (const id of this.superseded) {
          const left = inbox.get(id);
          if (left && left !== acquisition.transfer) await inbox.remove(left, { wasSaved: true });
        }
        return acquisition;
      }
    }
  }

  passOver(refusal: AldisError): boolean {
    if (this.followed) this.verdicts.set(this.followed.signed, false);
    this.refusal = refusal;
    this.letGo();
    return true;
  }

  close(): void {
    this.link.close();
    this.early.clear();
    this.acquisition?.release();
  }

  /** An update wants few blocks, and a hash is not known until packing ends. */
  private get takesLeadIn(): boolean {
    return !this.followed && this.options.updateFolder === null && this.options.hash === undefined;
  }

  private async isAcceptable({ signed }: Known): Promise<boolean> {
    if (!this.verdicts.has(signed)) {
      const objection = await this.options.objectionTo(signed.fingerprint);
      this.verdicts.set(signed, !objection);
      if (objection) this.refuse(objection);
    }
    return this.verdicts.get(signed) as boolean;
  }

  private refuse(refusal: AldisError): void {
    this.refusal = refusal;
    this.noteOnce(`Ignoring a share. ${refusal.message}`);
  }

  private async choose(): Promise<Known | undefined> {
    const acceptable: Known[] = [];
    const { offers } = this.tuner;
    for (const offer of offers) if (await this.isAcceptable(offer)) acceptable.push(offer);
    const isOutdated = ({ signed }: Known): boolean =>
      acceptable.some(
        ({ signed: other }) =>
          other.fingerprint === signed.fingerprint && other.manifest.time > signed.manifest.time,
      );
    const newest = acceptable.filter((offer) => !isOutdated(offer));
    const live = newest.filter(({ isLive }) => isLive);
    const same = newest.find(({ signed }) => signed.fingerprint === this.followed?.signed.fingerprint);
    const chosen = same && (same.isLive || live.length === 0) ? same : live[0];
    for (const offer of offers) if (offer !== chosen && offer.isTaken !== false) this.tuner.ignore(offer);
    if (chosen && acceptable.some((offer) => offer.isLive && isOutdated(offer)))
      this.noteOnce('Its sender offers an older share of this name too. Taking the newer.');
    if (chosen && live.some((offer) => offer !== chosen))
      this.noteOnce(
        `More than one sender offers this share. Following ${formatFingerprint(chosen.signed.fingerprint)}; name a sender to be sure.`,
      );
    return chosen;
  }

  private async follow(chosen: Known | undefined): Promise<void> {
    const { station, updateFolder, onFound } = this.options;
    const { followed, acquisition } = this;
    if (chosen?.isTaken && acquisition && acquisition.transfer === station.inbox.get(chosen.signed.id))
      return;
    if (followed && chosen !== followed && chosen?.signed.fingerprint === followed.signed.fingerprint)
      this.superseded.add(followed.signed.id);
    this.letGo();
    if (!chosen) return;
    const refusal = station.inbox.refusals.list().find(({ id }) => id === chosen.signed.id && chosen.isTaken);
    try {
      if (refusal) throw new AldisError(refusal.code, refusal.message);
      this.acquisition = new Acquisition(station, await this.tuner.take(chosen), updateFolder);
      this.followed = chosen;
      onFound?.(this.acquisition.transfer);
    } catch (error) {
      this.verdicts.set(chosen.signed, false);
      this.refuse(toAldisError(error));
    }
  }

  private letGo(): void {
    this.acquisition?.release();
    this.acquisition = null;
    this.followed = undefined;
  }

  private noteOnce(note: string): void {
    if (this.noted.has(note) || this.noted.size >= MAX_NOTES) return;
    this.noted.add(note);
    this.options.onNote(note);
  }
}
