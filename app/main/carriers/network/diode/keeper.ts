import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Failure, hasCode, throwIfCancelled } from '../../../../../core/errors.ts';
import { toAldisError, toFailure } from '../../../../../core/failures.ts';
import { normalizeAlias, shareName } from '../../../../../core/net/groups.ts';
import type { Fate } from '../../../../../core/net/stream-tally.ts';
import type { Transfer } from '../../../../../core/station/inbox/transfer.ts';
import { quote } from '../../../../../core/text.ts';
import { makeFolder } from '../../../system/disk/files.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { Privacy } from '../../../system/privacy.ts';
import { Acquisition } from '../acquisition.ts';
import type { Link } from '../link.ts';
import { troubleTeller } from '../links.ts';
import type { Offer, Signed } from '../offer.ts';
import { Reporter } from '../reporter.ts';
import { Tuner } from '../tuner.ts';
import { Ledger } from './ledger.ts';
import { type KeepOptions, RETRY_MS, SaveQueue } from './save-queue.ts';
import { serviceKey } from './service-key.ts';
import { Streams } from './streams.ts';

const TICK_MS = 10;
const CHORES_MS = 250;
/** Unfinished parcels are kept in case they are sent again, but not so many that they fill the inbox. */
const MAX_UNFINISHED = 16;
const UNHEARD_MS = 10_000;

type Known = Offer & { signed: Signed };

/** Saves every parcel that comes under one name, each once, until it is stopped. */
export class Keeper {
  readonly tuner: Tuner;
  private readonly station: DiskStation;
  private readonly link: Link;
  private readonly options: KeepOptions;
  private readonly ledger: Ledger;
  private readonly streams: Streams;
  private readonly saves: SaveQueue;
  private readonly reporter: Reporter;
  private readonly name: string;
  /** By id, in the order in which they began. */
  private readonly arriving = new Map<string, { offer: Known; acquisition: Acquisition }>();
  /** Offers that need nothing more, and when each last heard so. */
  private readonly finished = new WeakMap<Offer, number>();
  /** When to try each again. */
  private readonly refused = new WeakMap<Offer, { retryAt: number }>();
  private told: string | null = null;

  constructor(station: DiskStation, link: Link, options: KeepOptions) {
    this.station = station;
    this.link = link;
    this.options = options;
    this.name = shareName({ alias: options.name, root: '' });
    this.ledger = new Ledger(station.storage, serviceKey(prepareFolder(station, options.folder), this.name));
    this.tuner = new Tuner(link, station.inbox, options, {
      onRefusal: (error) =>
        options.onEvent({ event: 'refused', id: null, number: null, sender: null, error: toFailure(error) }),
      onBulletin: (signed) => this.streams.hear(signed),
    });
    this.streams = new Streams({
      name: this.name,
      ledger: this.ledger,
      keyring: station.keyring,
      accepts: async (fingerprint) => !(await station.delivery.objectionTo(fingerprint, options.policy)),
      checks: this.tuner,
      fateOf: (id) => this.fateOf(id),
      onEvent: options.onEvent,
    });
    this.saves = new SaveQueue(station, this.ledger, options, (id) => this.streams.numberOf(id));
    this.reporter = new Reporter(link, station.inbox.collector, this.name, options.oneWay ?? false);
  }

  async run(signal: AbortSignal): Promise<void> {
    const { station, link, options, streams, saves } = this;
    const failed = new AbortController();
    const stop = AbortSignal.any([signal, failed.signal]);
    const loops: Promise<unknown>[] = [];
    try {
      const inbox = await station.openInbox();
      inbox.collector.warmUp();
      await streams.load();
      // What an earlier run had whole when it was killed.
      for (const transfer of (await this.ownTransfers()).reverse().filter(({ isComplete }) => isComplete)) {
        if (await this.isRepeat(transfer.id)) await inbox.remove(transfer, { wasSaved: true });
        else saves.add(new Acquisition(station, transfer, null));
      }
      await this.tuner.start(stop);
      const address = link.addressOf({ purpose: 'data', name: this.name });
      options.onEvent({ event: 'listening', folder: resolve(options.folder), name: options.name, address });
      loops.push(this.keepCollecting(stop), saves.run(stop));
      await Promise.all(loops);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      failed.abort();
      link.close();
      await Promise.allSettled(loops);
      for (const { acquisition } of this.arriving.values()) acquisition.release();
      await saves.close();
    }
  }

  private async keepCollecting(signal: AbortSignal): Promise<never> {
    const note = (message: string): void => this.options.onEvent({ event: 'note', message });
    const tellTrouble = troubleTeller(this.link, note);
    const startedAt = performance.now();
    for (let choresAt = 0; ; await sleep(TICK_MS)) {
      throwIfCancelled(signal);
      let problem: string | null = null;
      try {
        this.tuner.checkPostponed();
        await this.streams.catchUp();
        for (const offer of this.tuner.offers) await this.attendTo(offer);
        for (const id of this.arriving.keys()) await this.collect(id, signal);
        if (performance.now() < choresAt) continue;
        choresAt = performance.now() + CHORES_MS;
        await this.doChores();
      } catch (error) {
        // A full disk may be emptied, so it is no reason to stop listening.
        if (hasCode(error, 'cancelled')) throw error;
        problem = toFailure(error).message;
      }
      tellTrouble();
      const isUnheard =
        this.tuner.offers.length === 0 &&
        !this.streams.hasHeard &&
        performance.now() - startedAt > UNHEARD_MS;
      const hindrances = [...this.arriving.values()].map(({ offer }) => this.reporter.hindranceTo(offer));
      problem ??=
        this.station.inbox.collector.problem?.message ??
        this.tuner.hindrance ??
        hindrances.find(Boolean) ??
        (isUnheard ? ['No sender has been heard yet.', this.link.blindSpot ?? []].flat().join(' ') : null);
      if (problem && problem !== this.told) note(problem);
      this.told = problem;
    }
  }

  private isRepeat(id: string): Promise<boolean> {
    // An update may go back to an earlier version, if that is signed afresh.
    return this.options.update ? this.ledger.wasSavedLast(id) : this.ledger.hasSaved(id);
  }

  private async attendTo(offer: Known): Promise<void> {
    const { station, options, tuner, finished } = this;
    const { id, fingerprint } = offer.signed;
    const earlier = this.refused.get(offer);
    if (offer.isTaken === null || (earlier && offer.heardAt > earlier.retryAt)) {
      this.refused.delete(offer);
      const about = {
        id,
        number: this.streams.numberOf(id),
        sender: await station.keyring.senderOf(fingerprint),
      };
      const refuse = (error: Failure): void => {
        tuner.ignore(offer);
        // A full disk may be emptied.
        const wait = error.code === 'limit' || error.code === 'io' ? RETRY_MS : Number.POSITIVE_INFINITY;
        this.refused.set(offer, { retryAt: performance.now() + wait });
        if (!earlier) options.onEvent({ event: 'refused', ...about, error });
      };
      const objection = await station.delivery.objectionTo(fingerprint, options.policy);
      finished.delete(offer);
      if (objection) return refuse(toFailure(objection));
      tuner.refundCheck();
      const isQueued = this.saves.has(id);
      if (isQueued || (await this.isRepeat(id))) {
        tuner.ignore(offer);
        finished.set(offer, 0);
        if (!isQueued) options.onEvent({ event: 'repeated', ...about });
      } else await this.begin(offer).catch((error) => refuse(toFailure(error)));
    }
    // For as long as it is heard, since the sender may have missed the word.
    if (offer.heardAt <= (finished.get(offer) ?? Number.POSITIVE_INFINITY)) return;
    finished.set(offer, performance.now());
    await this.reporter.finish(offer);
  }

  private async begin(offer: Known): Promise<void> {
    const { options, station, arriving } = this;
    const transfer = await this.tuner.take(offer);
    arriving.get(transfer.id)?.acquisition.release();
    arriving.set(transfer.id, {
      offer,
      acquisition: new Acquisition(station, transfer, options.update ? options.folder : null),
    });
  }

  private async collect(id: string, signal: AbortSignal): Promise<void> {
    const { inbox } = this.station;
    const { offer, acquisition } = this.arriving.get(id) as { offer: Known; acquisition: Acquisition };
    if (inbox.get(id) !== acquisition.transfer) {
      acquisition.release();
      this.arriving.delete(id);
      this.tuner.forget(offer);
    } else if (acquisition.isReady) {
      this.arriving.delete(id);
      this.tuner.ignore(offer);
      this.finished.set(offer, 0);
      // If a block then fails its hash, the parcel is collected again when it is next heard.
      this.saves.add(acquisition, () => this.tuner.forget(offer));
    } else if (offer.isLive) {
      this.saves.expect(acquisition.transfer);
      await acquisition.compareIfDue({ signal });
      await this.reporter.ask(offer, acquisition);
    }
  }

  private async ownTransfers(): Promise<Transfer[]> {
    const { station, options } = this;
    const named = station.inbox
      .list()
      .filter(({ manifest }) => normalizeAlias(manifest.alias) === normalizeAlias(options.name));
    const objections = await Promise.all(
      named.map(({ fingerprint }) => station.delivery.objectionTo(fingerprint, options.policy)),
    );
    return named.filter((_, i) => !objections[i]);
  }

  private async doChores(): Promise<void> {
    const { inbox } = this.station;
    if (inbox.collector.problem) await inbox.collector.flush();
    await this.streams.report();
    if (inbox.list().length <= MAX_UNFINISHED) return;
    const unfinished = (await this.ownTransfers()).filter(
      ({ id, isComplete }) => !isComplete && !this.saves.has(id),
    );
    for (const transfer of unfinished.slice(MAX_UNFINISHED))
      if (!this.arriving.get(transfer.id)?.offer.isLive) await inbox.remove(transfer);
  }

  private async fateOf(id: string): Promise<Fate> {
    const offer = this.tuner.offers.find(({ signed }) => signed.id === id);
    const transfer = this.station.inbox.get(id);
    if (this.saves.hasFailed(id) || (offer && this.refused.has(offer))) return 'dealt-with';
    if (this.saves.has(id) || offer?.isTaken === null) return 'arriving';
    if (await this.ledger.hasSaved(id)) return 'dealt-with';
    const { collector } = this.station.inbox;
    const isWhole = transfer?.claimedKeys().every((key) => collector.has(key) || collector.isDecoding(key));
    return isWhole && this.arriving.has(id) ? 'arriving' : 'absent';
  }
}

/** A folder that can never be saved into should stop the service at its start. */
function prepareFolder({ home }: DiskStation, folder: string): string {
  new Privacy(home).refuse(folder);
  try {
    accessSync(makeFolder(folder), constants.W_OK);
    return folder;
  } catch (error) {
    throw toAldisError(error, `save to ${quote(folder)}`);
  }
}
