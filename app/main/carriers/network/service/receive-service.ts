import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import { hasCode } from '../../../../../core/errors.ts';
import { isBug, rethrowIfBug, toAldisError, toFailure } from '../../../../../core/failures.ts';
import { matchesFilter, offerName } from '../../../../../core/net/groups.ts';
import { runTogether } from '../../../../../core/net/loops.ts';
import type { ParcelState } from '../../../../../core/net/stream-tally.ts';
import type { Transfer } from '../../../../../core/station/inbox/transfer.ts';
import { quote } from '../../../../../core/text.ts';
import { makeFolder } from '../../../system/disk/files.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { PrivatePaths } from '../../../system/private-paths.ts';
import type { Link } from '../link/link.ts';
import { DatagramReceiver } from '../receive/datagram-receiver.ts';
import { Download } from '../receive/download.ts';
import type { IncomingOffer, VerifiedOffer } from '../receive/incoming-offer.ts';
import { ReceivedLog, serviceKey } from './logs.ts';
import { type ReceiveServiceOptions, retryTimeAfter, SaveQueue } from './save-queue.ts';
import { StreamMonitor } from './stream-monitor.ts';

/** Housekeeping reads the disk, so it runs at most this often. A failing disk is tried again at the same interval. */
const HOUSEKEEPING_MS = 250;
/** Unfinished parcels are kept in case they are sent again, but not so many that they fill the inbox. */
const MAX_UNFINISHED = 16;
const NO_SENDER_NOTE_MS = 10_000;

/** Saves every parcel that comes under one name, each once, until the signal aborts or a bug stops it. */
export async function runReceiveService(
  station: DiskStation,
  link: Link,
  options: ReceiveServiceOptions,
  signal: AbortSignal,
): Promise<void> {
  try {
    requireWritable(station, options.folder);
    await new ReceiveService(station, link, options).run(signal);
  } finally {
    link.close();
  }
}

/** A folder that can never be saved into should stop the service at its start. */
function requireWritable({ home }: DiskStation, folder: string): void {
  new PrivatePaths(home).requireNotPrivate(folder);
  try {
    accessSync(makeFolder(folder), constants.W_OK);
  } catch (error) {
    throw toAldisError(error, `save to ${quote(folder)}`);
  }
}

/** Takes every acceptable offer from a `DatagramReceiver`, and passes each whole parcel to the `SaveQueue`. */
class ReceiveService {
  private readonly name: string;
  private readonly receiver: DatagramReceiver;
  private readonly log: ReceivedLog;
  private readonly streams: StreamMonitor;
  private readonly saves: SaveQueue;
  /** By parcel id, in the order in which they began. */
  private readonly arriving = new Map<string, { offer: VerifiedOffer; download: Download }>();
  /** For each offer that is needed no more, when that was last reported to its sender. */
  private readonly doneReportedAt = new WeakMap<IncomingOffer, number>();
  /** For each refused offer, when to consider it again. */
  private readonly retryAt = new WeakMap<IncomingOffer, number>();
  private housekeepingAt = 0;

  constructor(
    private readonly station: DiskStation,
    private readonly link: Link,
    private readonly options: ReceiveServiceOptions,
  ) {
    const { onEvent } = options;
    this.name = offerName({ alias: options.name, root: '' });
    this.log = new ReceivedLog(station.storage, serviceKey(options.folder, this.name));
    this.receiver = new DatagramReceiver(station, link, {
      name: options.name,
      updateFolder: options.update ? options.folder : null,
      onNote: (message) => onEvent({ event: 'note', message }),
      onBadManifest: (error) =>
        onEvent({ event: 'refused', id: null, number: null, sender: null, error: toFailure(error) }),
      onBulletin: (signed) => this.streams.addBulletin(signed),
    });
    const { budget, wakeup } = this.receiver;
    this.streams = new StreamMonitor({
      name: this.name,
      log: this.log,
      keyring: station.keyring,
      budget,
      wakeup,
      accepts: (fingerprint) => this.accepts(fingerprint),
      stateOf: (id) => this.stateOf(id),
      onEvent,
    });
    this.saves = new SaveQueue(station, this.log, options, {
      numberOf: (id) => this.streams.numberOf(id),
      onChange: () => wakeup.wake(),
    });
  }

  async run(signal: AbortSignal): Promise<void> {
    const { station, options, receiver, saves } = this;
    try {
      const inbox = await station.openInbox();
      await this.streams.load();
      // An earlier run may have stopped with whole parcels that it had not yet saved.
      for (const transfer of (await this.ownTransfers()).reverse().filter(({ isComplete }) => isComplete)) {
        if (await this.isRepeat(transfer.id)) await inbox.remove(transfer, { wasSaved: true });
        else saves.add(new Download(station, transfer, null));
      }
      await receiver.start(signal);
      const address = this.link.addressOf({ purpose: 'data', name: this.name });
      options.onEvent({ event: 'listening', folder: resolve(options.folder), name: options.name, address });
      await runTogether(signal, [(stop) => this.collectOffers(stop), (stop) => saves.run(stop)]);
    } finally {
      receiver.close();
      for (const { download } of this.arriving.values()) download.release();
      await saves.close();
    }
  }

  private async collectOffers(signal: AbortSignal): Promise<never> {
    const { receiver } = this;
    const noSenderNoteAt = performance.now() + NO_SENDER_NOTE_MS;
    for (let reported: string | null = null; ; ) {
      await receiver.nextChange(signal);
      let problem: string | null;
      try {
        await this.streams.checkBulletins();
        for (const offer of receiver.offers) await this.attendTo(offer);
        for (const { offer, download } of this.arriving.values()) await this.advance(offer, download, signal);
        if (performance.now() < this.housekeepingAt) {
          receiver.wakeup.wakeAt(this.housekeepingAt);
          continue;
        }
        await this.doHousekeeping();
        problem = this.stallReason(noSenderNoteAt);
      } catch (error) {
        if (hasCode(error, 'cancelled') || isBug(error)) throw error;
        // A full disk may be emptied, so it is no reason to stop listening.
        problem = toFailure(error).message;
        receiver.wakeup.wakeAt(performance.now() + HOUSEKEEPING_MS);
      }
      if (problem && problem !== reported) this.options.onEvent({ event: 'note', message: problem });
      reported = problem;
    }
  }

  private stallReason(noSenderNoteAt: number): string | null {
    const { receiver } = this;
    const reasons = [...this.arriving.values()].map(({ offer }) => receiver.feedback.stallReasonOf(offer));
    const reason = receiver.stallReason ?? reasons.find(Boolean) ?? null;
    if (reason || receiver.offers.length > 0 || this.streams.hasValidBulletin) return reason;
    if (performance.now() >= noSenderNoteAt)
      return ['No sender has been heard yet.', this.link.familyWarning ?? []].flat().join(' ');
    receiver.wakeup.wakeAt(noSenderNoteAt);
    return null;
  }

  private async accepts(fingerprint: string): Promise<boolean> {
    return !(await this.station.delivery.policyViolation(fingerprint, this.options.policy));
  }

  private isRepeat(id: string): Promise<boolean> {
    // An update may go back to an earlier version, if that is signed afresh.
    return this.options.update ? this.log.wasSavedLast(id) : this.log.hasSaved(id);
  }

  private async attendTo(offer: VerifiedOffer): Promise<void> {
    const isLaterThan = (time = Number.POSITIVE_INFINITY): boolean => offer.lastDatagramAt > time;
    if (offer.decision === 'undecided' || isLaterThan(this.retryAt.get(offer))) await this.decide(offer);
    // The report is repeated for as long as the offer's datagrams come, since the sender may have missed it.
    if (!isLaterThan(this.doneReportedAt.get(offer))) return;
    this.doneReportedAt.set(offer, performance.now());
    await this.receiver.feedback.reportDone(offer);
  }

  /** Refuses the offer, passes over it as a repeat, or starts its download. */
  private async decide(offer: VerifiedOffer): Promise<void> {
    const { station, options, receiver, arriving } = this;
    const { id, fingerprint } = offer.verified;
    const sender = await station.keyring.senderOf(fingerprint);
    const details = { id, number: this.streams.numberOf(id), sender };
    const violation = await station.delivery.policyViolation(fingerprint, options.policy);
    const wasRefused = this.retryAt.delete(offer);
    this.doneReportedAt.delete(offer);
    const refuse = (thrown: unknown): undefined => {
      rethrowIfBug(thrown);
      const error = toFailure(thrown);
      receiver.ignore(offer);
      this.retryAt.set(offer, retryTimeAfter(error));
      if (!wasRefused) options.onEvent({ event: 'refused', ...details, error });
    };
    if (violation) return refuse(violation);
    receiver.budget.refund();
    const isQueued = this.saves.has(id);
    if (isQueued || (await this.isRepeat(id))) {
      this.markDone(offer);
      if (!isQueued) options.onEvent({ event: 'repeated', ...details });
      return;
    }
    const download = await receiver.take(offer).catch(refuse);
    if (!download) return;
    arriving.get(id)?.download.release();
    arriving.set(id, { offer, download });
  }

  private markDone(offer: VerifiedOffer): void {
    this.receiver.ignore(offer);
    this.doneReportedAt.set(offer, 0);
    this.receiver.wakeup.wake();
  }

  private async advance(offer: VerifiedOffer, download: Download, signal: AbortSignal): Promise<void> {
    const { receiver, saves } = this;
    const { transfer } = download;
    if (this.station.inbox.get(transfer.id) !== transfer) {
      download.release();
      this.arriving.delete(transfer.id);
      receiver.forget(offer);
    } else if (download.isReady) {
      // A bulletin that arrived during this run of the loop may hold the parcel's number, which the save reports.
      await this.streams.checkBulletins();
      this.arriving.delete(transfer.id);
      this.markDone(offer);
      // Once forgotten, the offer is taken again when its next manifest arrives.
      saves.add(download, () => receiver.forget(offer));
    } else if (offer.isLive) {
      saves.unpackEarly(transfer);
      await receiver.advance(offer, download, signal);
    }
  }

  /** The inbox's transfers that have this service's name and an acceptable signer, newest first. */
  private async ownTransfers(): Promise<Transfer[]> {
    const { name } = this.options;
    const named = this.station.inbox.list().filter(({ manifest }) => matchesFilter(manifest, { name }));
    const verdicts = await Promise.all(named.map(({ fingerprint }) => this.accepts(fingerprint)));
    return named.filter((_, i) => verdicts[i]);
  }

  /** Reports gaps, and limits the unfinished parcels. Throws while the inbox cannot store progress. */
  private async doHousekeeping(): Promise<void> {
    const { inbox } = this.station;
    this.housekeepingAt = performance.now() + HOUSEKEEPING_MS;
    if (inbox.collector.problem) await inbox.collector.flush();
    await this.streams.reportGapsAndSilence();
    const own = inbox.list().length > MAX_UNFINISHED ? await this.ownTransfers() : [];
    const unfinished = own.filter(({ id, isComplete }) => !isComplete && !this.saves.has(id));
    for (const transfer of unfinished.slice(MAX_UNFINISHED))
      if (!this.arriving.get(transfer.id)?.offer.isLive) await inbox.remove(transfer);
    if (inbox.collector.problem) throw inbox.collector.problem;
  }

  private async stateOf(id: string): Promise<ParcelState> {
    const { inbox } = this.station;
    const offer = this.receiver.offers.find(({ verified }) => verified.id === id);
    if (this.saves.hasFailed(id) || (offer && this.retryAt.has(offer))) return 'handled';
    if (this.saves.has(id) || offer?.decision === 'undecided') return 'arriving';
    if (await this.log.hasSaved(id)) return 'handled';
    const keys = inbox.get(id)?.claimedKeys();
    const isWhole = keys?.every((key) => inbox.collector.has(key) || inbox.collector.isDecoding(key));
    return isWhole && this.arriving.has(id) ? 'arriving' : 'absent';
  }
}
