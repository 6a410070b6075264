import { statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError, hasCode } from '../../../../../core/errors.ts';
import { toAldisError, toFailure } from '../../../../../core/failures.ts';
import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import { normalizeAlias, shareName } from '../../../../../core/net/groups.ts';
import type { Encryption } from '../../../../../core/parcel/encryption.ts';
import { MAX_ALIAS_BYTES } from '../../../../../core/parcel/limits.ts';
import type { SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import { quote } from '../../../../../core/text.ts';
import type { WatchEvent } from '../../../../contract/carriers/diode.ts';
import type { CastOptions } from '../../../../contract/carriers/network.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { Privacy } from '../../../system/privacy.ts';
import { Caster } from '../caster.ts';
import type { Link } from '../link.ts';
import { troubleTeller } from '../links.ts';
import { FolderWatch, type Item, surveyOf } from './folder-watch.ts';
import { Herald } from './herald.ts';
import { SentLog } from './sent-log.ts';
import { lockWatch, serviceKey } from './service-key.ts';

export const DEFAULT_SETTLE_SECONDS = 2;
const LOOK_MS = 250;
/** A large folder is looked through less often, so that looking takes a tenth of the time. */
const REST_PER_LOOK = 9;
const POLL_MS = 5;
const IDLE_MS = 50;
const STALL_MS = 10_000;
const RETRY_MS = 60_000;
/** What an entry costs to pack, as bytes of content. */
const ENTRY_WEIGHT = 4096;

export interface WatchOptions extends CastOptions {
  folder: string;
  /** The folder's own, unless given. */
  name?: string;
  encryption?: Encryption;
  /** For how many seconds a thing must not have changed. */
  settle?: number;
  onEvent(event: WatchEvent): void;
}

interface Packed {
  item: Item;
  parcel: SpooledParcel;
}

/** Sends each thing that comes to rest in a folder, under the next number. It packs one while it sends another. */
export class Watcher {
  readonly caster: Caster;
  private readonly station: DiskStation;
  private readonly options: WatchOptions;
  private readonly folder: string;
  private readonly alias: string;
  private readonly watch: FolderWatch;
  private readonly log: SentLog;
  /** What is on its way, has been skipped, or has failed, with the stamp that it had then. */
  private readonly handled = new Map<string, { stamp: string; retryAt: number; problem?: string }>();
  private readonly packed: Packed[] = [];
  private readonly unlock: () => void;

  private constructor(
    station: DiskStation,
    link: Link,
    options: WatchOptions & { name: string },
    log: SentLog,
    unlock: () => void,
  ) {
    this.station = station;
    this.options = options;
    this.folder = resolve(options.folder);
    this.alias = options.name;
    this.log = log;
    this.unlock = unlock;
    this.watch = new FolderWatch(this.folder, 1000 * (options.settle ?? DEFAULT_SETTLE_SECONDS));
    this.caster = new Caster(station, link, { ...options, passes: options.passes ?? 1 });
  }

  /** Run it, or the folder stays locked. */
  static async open(station: DiskStation, link: Link, options: WatchOptions): Promise<Watcher> {
    const { folder } = options;
    new Privacy(station.home).refuse(folder);
    try {
      if (!statSync(folder).isDirectory()) throw new AldisError('usage', `${quote(folder)} is not a folder.`);
    } catch (error) {
      throw toAldisError(error, `watch ${quote(folder)}`);
    }
    const name = normalizeAlias(options.name ?? basename(resolve(folder)));
    if (name === '' || Buffer.byteLength(name) > MAX_ALIAS_BYTES)
      throw new AldisError(
        'usage',
        `A watched folder is sent under a name of 1 to ${MAX_ALIAS_BYTES} bytes.`,
      );
    const key = serviceKey(folder, name);
    const unlock = await lockWatch(station.home, key);
    try {
      return new Watcher(
        station,
        link,
        { ...options, name },
        await SentLog.open(station.storage, key),
        unlock,
      );
    } catch (error) {
      unlock();
      throw error;
    }
  }

  /** What has yet to be sent whole. */
  get waiting(): string[] {
    const items = [...this.watch.items.values()];
    return items
      .filter(({ name, stamp, objection }) => !objection && this.log.sent.get(name) !== stamp)
      .map(({ name }) => name);
  }

  async run(signal: AbortSignal): Promise<void> {
    const { caster, folder, alias, station } = this;
    const failed = new AbortController();
    const stop = AbortSignal.any([signal, failed.signal]);
    const loops: Promise<unknown>[] = [caster.run(stop)];
    try {
      const identity = await station.keyring.own.secret();
      const name = shareName({ alias, root: '' });
      const herald = new Herald(caster, this.log, identity, name);
      const address = caster.link.addressOf({ purpose: 'data', name });
      this.options.onEvent({
        event: 'watching',
        folder,
        name: alias,
        address,
        fingerprint: fingerprintOf(identity.publicKeys),
      });
      loops.push(
        herald.run(stop),
        this.keepLooking(stop),
        this.keepPacking(stop),
        this.keepSending(herald, stop),
      );
      await Promise.all(loops);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      failed.abort();
      await Promise.allSettled(loops);
      await Promise.allSettled(this.packed.map(({ parcel }) => station.outbox.release(parcel)));
      this.unlock();
    }
  }

  private async keepLooking(signal: AbortSignal): Promise<never> {
    const { watch, log, handled } = this;
    const note = (message: string): void => this.options.onEvent({ event: 'note', message });
    const tellTrouble = troubleTeller(this.caster.link, note);
    for (let told: string | null = null; ; ) {
      tellTrouble();
      const startedAt = performance.now();
      const problem = await watch.look().then(
        () => null,
        (error) => toFailure(error, `read ${quote(this.folder)}`).message,
      );
      if (problem !== told) note(problem ?? 'The folder can be read again.');
      told = problem;
      if (!problem) {
        for (const name of handled.keys()) if (!watch.items.has(name)) handled.delete(name);
        const gone = [...log.sent.keys()].filter((name) => !watch.items.has(name));
        if (gone.length > 0) await log.record({ gone });
      }
      await sleep(Math.max(LOOK_MS, REST_PER_LOOK * (performance.now() - startedAt)), undefined, { signal });
    }
  }

  private isDue({ name, stamp, isAtRest }: Item): boolean {
    const earlier = this.handled.get(name);
    const isHandled = earlier?.stamp === stamp && performance.now() < earlier.retryAt;
    // Packed twice, an encrypted item would share one spool, which the first sending deletes.
    const isOnItsWay = this.packed.some(({ item }) => item.name === name);
    return isAtRest && !isHandled && !isOnItsWay && this.log.sent.get(name) !== stamp;
  }

  private async keepPacking(signal: AbortSignal): Promise<never> {
    for (;;) {
      const due =
        this.packed.length < 2 ? [...this.watch.items.values()].filter((item) => this.isDue(item)) : [];
      // What an earlier run left half sent goes first, and keeps its number.
      const item = due.find(({ name }) => name === this.log.state.begun?.name) ?? due[0];
      if (item) await this.pack(item, signal);
      else await sleep(this.packed.length < 2 ? IDLE_MS : POLL_MS, undefined, { signal });
    }
  }

  private async pack(item: Item, signal: AbortSignal): Promise<void> {
    const { name, stamp, objection } = item;
    const { encryption, onEvent } = this.options;
    const { outbox } = this.station;
    const path = join(this.folder, name);
    const earlier = this.handled.get(name);
    this.handled.set(name, { stamp, retryAt: Number.POSITIVE_INFINITY });
    if (objection) return onEvent({ event: 'skipped', path, problem: objection });
    const isUnchanged = async (): Promise<boolean> => (await surveyOf(path))?.stamp === stamp;
    try {
      const request = {
        sources: [{ path }],
        alias: this.alias,
        encryption,
        withheld: this.station.backupsWritten,
      };
      const parcel = await outbox.prepare(request, { signal }, item.bytes + ENTRY_WEIGHT * item.entries);
      if (!(await isUnchanged())) return await outbox.discard(parcel);
      for (const message of parcel.summary.notes) onEvent({ event: 'note', message });
      this.packed.push({ item, parcel });
    } catch (error) {
      if (hasCode(error, 'cancelled')) throw error;
      // If it has changed, it is tried again once it is at rest.
      if (!(await isUnchanged())) return;
      const problem = toFailure(error).message;
      this.handled.set(name, { stamp, retryAt: performance.now() + RETRY_MS, problem });
      if (earlier?.stamp !== stamp || earlier.problem !== problem)
        onEvent({ event: 'failed', path, problem });
    }
  }

  private async keepSending(herald: Herald, signal: AbortSignal): Promise<never> {
    const { log, packed, watch, handled } = this;
    for (;;) {
      const { begun } = log.state;
      if (packed.length > 0) {
        await this.send(packed[0], herald, signal);
        packed.shift();
      } else if (
        begun &&
        watch.hasLooked &&
        (watch.items.get(begun.name)?.stamp !== begun.stamp || handled.get(begun.name)?.problem)
      )
        await log.record({ abandoned: true });
      else await sleep(IDLE_MS, undefined, { signal });
    }
  }

  private async send(
    { item: { name, stamp }, parcel }: Packed,
    herald: Herald,
    signal: AbortSignal,
  ): Promise<void> {
    const { caster, log, station, options } = this;
    const { id, contentBytes: bytes } = parcel.summary;
    if (log.state.begun?.id !== id) await log.record({ begun: { name, stamp, id } });
    const facts = { number: log.state.newest, path: join(this.folder, name), id, bytes };
    options.onEvent({ event: 'sending', ...facts });
    await station.outbox.recordSent(parcel, caster.link.carrier, true);
    await caster.add(parcel, { companion: () => herald.bulletin });
    const message = `Number ${facts.number} is waiting for a receiver to ask for it.`;
    const stalled = setTimeout(
      () =>
        !caster.isOneWay && caster.statistics.receivers === 0 && options.onEvent({ event: 'note', message }),
      STALL_MS,
    );
    try {
      while (!caster.isDone) await sleep(POLL_MS, undefined, { signal });
    } finally {
      clearTimeout(stalled);
    }
    caster.remove(parcel);
    options.onEvent({ event: 'sent', ...facts });
    await log.record({ sent: { name, stamp } });
    await station.outbox.recordSent(parcel, caster.link.carrier, false);
    await station.outbox.discard(parcel);
  }
}
