import { statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError, hasCode } from '../../../../../core/errors.ts';
import { isBug, recordIfBug, rethrowIfBug, toAldisError, toFailure } from '../../../../../core/failures.ts';
import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import type { Identity } from '../../../../../core/identity/identity.ts';
import { bulletinTopicOf, signBulletin } from '../../../../../core/net/bulletin.ts';
import { encodeBulletin } from '../../../../../core/net/datagram.ts';
import { normalizeAlias, offerName, type Topic } from '../../../../../core/net/groups.ts';
import { runTogether, Wakeup } from '../../../../../core/net/loops.ts';
import type { Encryption } from '../../../../../core/parcel/encryption.ts';
import { MAX_ALIAS_BYTES } from '../../../../../core/parcel/limits.ts';
import type { SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import { quote } from '../../../../../core/text.ts';
import type { SendServiceEvent } from '../../../../contract/carriers/diode.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { PrivatePaths } from '../../../system/private-paths.ts';
import type { DatagramSender } from '../send/datagram-sender.ts';
import { addOffer } from '../send/send.ts';
import { type FolderItem, FolderScanner, summarizeTree } from './folder-scanner.ts';
import { lockSentLog, SentLog, serviceKey } from './logs.ts';

export const DEFAULT_SETTLE_SECONDS = 2;
const SCAN_INTERVAL_MS = 250;
/** The pause after a scan is this many times the scan's length, so that a large folder takes a tenth of the time. */
const PAUSE_PER_SCAN = 9;
const NO_RECEIVER_NOTE_MS = 10_000;
const RETRY_MS = 60_000;
/** The item that is being sent, and the next. */
const MAX_PACKED = 2;
/** What an entry costs to pack, as bytes of content. */
const ENTRY_WEIGHT = 4096;
const BULLETIN_BITS = 8 * 600;
/** Heartbeats take at most this fraction of a slow link. */
const MAX_HEARTBEAT_FRACTION = 0.1;

export interface FolderSendOptions {
  folder: string;
  /** The offers' alias. By default, the folder's name. */
  name?: string;
  encryption?: Encryption;
  /** For how many seconds an item must not have changed. */
  settle?: number;
  onEvent(event: SendServiceEvent): void;
}

interface PackedItem {
  item: FolderItem;
  parcel: SpooledParcel;
}

/**
 * Sends each item that settles in a folder, under the next number, until the signal aborts or a bug stops it.
 * The sender must have been opened for a service. Resolves to how many items have yet to be sent whole.
 */
export async function runFolderSendService(
  station: DiskStation,
  sender: DatagramSender,
  options: FolderSendOptions,
  signal: AbortSignal,
): Promise<number> {
  const { folder } = options;
  new PrivatePaths(station.home).requireNotPrivate(folder);
  try {
    if (!statSync(folder).isDirectory()) throw new AldisError('usage', `${quote(folder)} is not a folder.`);
  } catch (error) {
    throw toAldisError(error, `watch ${quote(folder)}`);
  }
  const name = normalizeAlias(options.name ?? basename(resolve(folder)));
  if (name === '' || Buffer.byteLength(name) > MAX_ALIAS_BYTES)
    throw new AldisError('usage', `A watched folder is sent under a name of 1 to ${MAX_ALIAS_BYTES} bytes.`);
  const key = serviceKey(folder, name);
  const unlock = await lockSentLog(station.home, key);
  try {
    const log = await SentLog.open(station.storage, key);
    return await new FolderSendService(station, sender, log, {
      ...options,
      folder: resolve(folder),
      name,
    }).run(signal);
  } finally {
    unlock();
  }
}

/** A pipeline of three loops: one scans the folder, one packs the next item, and one sends the packed items. */
class FolderSendService {
  private readonly scanner: FolderScanner;
  /** By name, the items that were packed, skipped or failed, with the stamp that each had then. */
  private readonly attempts = new Map<string, { stamp: string; retryAt: number; problem?: string }>();
  private readonly packed: PackedItem[] = [];
  private readonly wakeups = { packing: new Wakeup(), sending: new Wakeup() };

  constructor(
    private readonly station: DiskStation,
    private readonly sender: DatagramSender,
    private readonly log: SentLog,
    private readonly options: FolderSendOptions & { name: string },
  ) {
    this.scanner = new FolderScanner(options.folder, 1000 * (options.settle ?? DEFAULT_SETTLE_SECONDS));
  }

  async run(signal: AbortSignal): Promise<number> {
    const { station, sender, log } = this;
    const { folder, name, onEvent } = this.options;
    const identity = await station.keyring.own.secret();
    const topic: Topic = { purpose: 'data', name: offerName({ alias: name, root: '' }) };
    const heartbeats = new HeartbeatSender(sender, log, identity, topic);
    const fingerprint = fingerprintOf(identity.publicKeys);
    onEvent({ event: 'watching', folder, name, address: sender.link.addressOf(topic), fingerprint });
    try {
      await runTogether(signal, [
        (stop) => sender.run(stop, (note) => this.note(note)),
        (stop) => heartbeats.run(stop),
        (stop) => this.scanFolder(stop),
        (stop) => this.packItems(stop),
        (stop) => this.sendItems(heartbeats, stop),
      ]);
    } finally {
      for (const { parcel } of this.packed) await station.outbox.release(parcel).catch(recordIfBug);
    }
    const items = [...this.scanner.items.values()];
    return items.filter((item) => !item.skipReason && log.sent.get(item.name) !== item.stamp).length;
  }

  private note(message: string): void {
    this.options.onEvent({ event: 'note', message });
  }

  private async scanFolder(signal: AbortSignal): Promise<never> {
    const { scanner, log, attempts, wakeups } = this;
    for (let reported: string | null = null; ; ) {
      const startedAt = performance.now();
      const problem = await scanner.scan().then(
        () => null,
        (error) => rethrowIfBug(error) ?? toFailure(error, `read ${quote(this.options.folder)}`).message,
      );
      if (problem !== reported) this.note(problem ?? 'The folder can be read again.');
      reported = problem;
      if (!problem) {
        for (const name of attempts.keys()) if (!scanner.items.has(name)) attempts.delete(name);
        const gone = [...log.sent.keys()].filter((name) => !scanner.items.has(name));
        if (gone.length > 0) await log.record({ gone });
        wakeups.packing.wake();
        wakeups.sending.wake();
      }
      const pauseMs = Math.max(SCAN_INTERVAL_MS, PAUSE_PER_SCAN * (performance.now() - startedAt));
      await sleep(pauseMs, undefined, { signal });
    }
  }

  private isDue({ name, stamp, isSettled }: FolderItem): boolean {
    const attempt = this.attempts.get(name);
    const wasAttempted = attempt?.stamp === stamp && performance.now() < attempt.retryAt;
    // Packed twice, an encrypted item would use one spool for both parcels, and the first sending would delete it.
    const isPacked = this.packed.some(({ item }) => item.name === name);
    return isSettled && !wasAttempted && !isPacked && this.log.sent.get(name) !== stamp;
  }

  private async packItems(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const items = this.packed.length < MAX_PACKED ? [...this.scanner.items.values()] : [];
      const due = items.filter((item) => this.isDue(item));
      // The item that an earlier run left half sent goes first, so that it keeps its number.
      const item = due.find(({ name }) => name === this.log.state.begun?.name) ?? due[0];
      if (item) await this.pack(item, signal).finally(() => this.wakeups.sending.wake());
      else await this.wakeups.packing.wait(signal);
    }
  }

  private async pack(item: FolderItem, signal: AbortSignal): Promise<void> {
    const { name, stamp, skipReason } = item;
    const { folder, name: alias, encryption, onEvent } = this.options;
    const { outbox, backupsWritten } = this.station;
    const path = join(folder, name);
    const earlier = this.attempts.get(name);
    this.attempts.set(name, { stamp, retryAt: Number.POSITIVE_INFINITY });
    if (skipReason) return onEvent({ event: 'skipped', path, problem: skipReason });
    const isUnchanged = async (): Promise<boolean> => (await summarizeTree(path))?.stamp === stamp;
    try {
      const request = { sources: [{ path }], alias, encryption, withheld: backupsWritten };
      const parcel = await outbox.prepare(request, { signal }, item.bytes + ENTRY_WEIGHT * item.entries);
      if (!(await isUnchanged())) return await outbox.discard(parcel);
      for (const note of parcel.summary.notes) this.note(note);
      this.packed.push({ item, parcel });
    } catch (error) {
      // After a bug the item is still unsent in the log, and the next start sends it.
      if (hasCode(error, 'cancelled') || isBug(error)) throw error;
      // An item that has changed is tried again once it has settled.
      if (!(await isUnchanged())) return;
      const problem = toFailure(error).message;
      this.attempts.set(name, { stamp, retryAt: performance.now() + RETRY_MS, problem });
      if (earlier?.stamp !== stamp || earlier.problem !== problem)
        onEvent({ event: 'failed', path, problem });
    }
  }

  /** Whether the log has a half-sent item that can never be finished, because it has changed or cannot be packed. */
  private get hasAbandonedItem(): boolean {
    const { begun } = this.log.state;
    if (!begun || !this.scanner.hasScanned) return false;
    const hasChanged = this.scanner.items.get(begun.name)?.stamp !== begun.stamp;
    return hasChanged || this.attempts.get(begun.name)?.problem !== undefined;
  }

  private async sendItems(heartbeats: HeartbeatSender, signal: AbortSignal): Promise<void> {
    const { packed, wakeups } = this;
    while (!signal.aborted) {
      if (packed.length > 0) {
        await this.send(packed[0], heartbeats, signal);
        packed.shift();
        wakeups.packing.wake();
      } else if (this.hasAbandonedItem) await this.log.record({ abandoned: true });
      else await wakeups.sending.wait(signal);
    }
  }

  private async send(
    { item, parcel }: PackedItem,
    heartbeats: HeartbeatSender,
    signal: AbortSignal,
  ): Promise<void> {
    const { sender, log, station } = this;
    const { folder, onEvent } = this.options;
    const { name, stamp } = item;
    const { id, contentBytes: bytes } = parcel.summary;
    if (log.state.begun?.id !== id) await log.record({ begun: { name, stamp, id } });
    const details = { number: log.state.newest, path: join(folder, name), id, bytes };
    onEvent({ event: 'sending', ...details });
    await addOffer(station, sender, parcel, { bulletin: () => heartbeats.bulletin(), isUnfinished: true });
    const noReceiverTimer = setTimeout(() => {
      if (!sender.isOneWay && sender.statistics.receivers === 0)
        this.note(`Number ${details.number} is waiting for a receiver to ask for it.`);
    }, NO_RECEIVER_NOTE_MS);
    await sender.untilDelivered(signal).finally(() => clearTimeout(noReceiverTimer));
    sender.remove(parcel);
    onEvent({ event: 'sent', ...details });
    await log.record({ sent: { name, stamp } });
    if (!sender.isOneWay) await station.outbox.recordSent(parcel, sender.carrier, false);
    await station.outbox.discard(parcel);
  }
}

/** Signs the service's bulletins, and sends one at a fixed interval to show that it is running. */
class HeartbeatSender {
  private readonly secondsBetween: number;
  private beat = 0;
  private signed: { summary: string; datagram: Uint8Array } | null = null;

  constructor(
    private readonly sender: DatagramSender,
    private readonly log: SentLog,
    private readonly identity: Identity,
    private readonly topic: Topic,
  ) {
    this.secondsBetween = Math.min(Math.ceil(BULLETIN_BITS / MAX_HEARTBEAT_FRACTION / sender.rate), 0xffff);
  }

  /** The current bulletin, as a datagram. A new one is signed only for a heartbeat, or when the log has changed. */
  bulletin(): Uint8Array {
    const { stream, run, newest, recent, begun } = this.log.state;
    const isSending = begun !== null;
    const summary = `${newest} ${isSending}`;
    if (this.signed?.summary !== summary) {
      const timing = { run, beat: ++this.beat, secondsBetween: this.secondsBetween };
      const topic = bulletinTopicOf(this.topic.name);
      const signed = signBulletin({ topic, stream, ...timing, newest, isSending, recent }, this.identity);
      this.signed = { summary, datagram: encodeBulletin(signed) };
    }
    return this.signed.datagram;
  }

  async run(signal: AbortSignal): Promise<never> {
    for (;;) {
      this.signed = null;
      await this.sender.sendDatagram(this.topic, this.bulletin(), signal);
      await sleep(1000 * this.secondsBetween, undefined, { signal });
    }
  }
}
