import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import { formatFingerprint } from '../../../../core/identity/fingerprint.ts';
import {
  ahead,
  type DataHeader,
  decodeDatagram,
  encodeReport,
  MAX_WANTS,
  tagOf,
  type Want,
  WHOLE_BLOCK,
} from '../../../../core/net/datagram.ts';
import { type Channel, channelFor, normalizeAlias, shareName } from '../../../../core/net/groups.ts';
import { decodePacket } from '../../../../core/parcel/packet.ts';
import type { Transfer } from '../../../../core/station/inbox/transfer.ts';
import type { ReceiveStatistics } from '../../../contract/carriers/network.ts';
import { Acquisition } from './acquisition.ts';
import { Directory } from './directory.ts';
import type { Link } from './link.ts';
import { Meter } from './meter.ts';
import type { NetworkSource, SourceOptions } from './source.ts';

const TICK_MS = 10;
const REPORT_MS = 20;
/** Reports spread out as the room grows, so the sender hears about this many a second however large it is. */
const ROOM_REPORTS_PER_SECOND = 200;
/** A share that is silent for this long gives way to another of the same name. */
const SILENCE_MS = 3000;
/** A jump this large is a restarted sender, not loss. */
const RESTART_GAP = 1_000_000;
const MAX_STREAMS = 256;

/** What is known of one sender's datagrams. */
interface Stream extends DataHeader {
  heardAt: number;
  symbolSize: number;
  received: number;
  lost: number;
  /** Its manifest has verified, and is not the share that is being followed. */
  isIgnored: boolean;
}

/** Follows one share on a multicast link. */
export class Listener implements NetworkSource {
  refusal: AldisError | null = null;
  private readonly link: Link;
  private readonly options: SourceOptions & { oneWay?: boolean };
  private readonly id = randomInt(2 ** 32);
  private readonly streams = new Map<string, Stream>();
  private readonly meter = new Meter();
  private readonly noted = new Set<string>();
  private totals = { received: 0, lost: 0 };
  private feedback: Channel | undefined;
  private acquisition: Acquisition | null = null;

  constructor(link: Link, options: SourceOptions & { oneWay?: boolean }) {
    this.link = link;
    this.options = options;
  }

  get statistics(): ReceiveStatistics {
    const { received, lost } = this.totals;
    const { total: bytesReceived, bytesPerSecond } = this.meter;
    return {
      bytesReceived,
      bytesPerSecond,
      loss: lost / Math.max(received + lost, 1),
      share: this.acquisition?.share ?? null,
    };
  }

  async acquire(signal: AbortSignal): Promise<Acquisition> {
    const { collector } = await this.options.station.openInbox();
    if (!this.feedback) await this.join(signal);
    collector.warmUp();
    for (let reportAt = 0; ; await sleep(TICK_MS)) {
      throwIfCancelled(signal);
      if (collector.problem) throw collector.problem;
      await this.chooseShare();
      const { acquisition } = this;
      const stream = acquisition && this.streams.get(tagOf(acquisition.transfer.id));
      if (!acquisition || !stream) continue;
      await acquisition.compareIfDue({ signal });
      if (acquisition.isReady) {
        await this.report(stream, [], true);
        return acquisition;
      }
      if (performance.now() < reportAt) continue;
      // At random, so that a room that loses the same datagram does not answer all at once.
      reportAt =
        performance.now() +
        (0.5 + Math.random()) * Math.max(REPORT_MS, (1000 * stream.receivers) / ROOM_REPORTS_PER_SECOND);
      await this.report(stream, this.wants(acquisition, stream.symbolSize), false);
    }
  }

  close(): void {
    this.link.close();
    this.acquisition?.release();
  }

  private async join(signal: AbortSignal): Promise<void> {
    const { link, options } = this;
    const name =
      options.name === undefined
        ? await this.lookUp(options.hash ?? '', signal)
        : shareName({ alias: options.name, root: '' });
    this.feedback = channelFor('feedback', name, link.family);
    await link.join(channelFor('data', name, link.family), (bytes) => this.onDatagram(bytes));
  }

  private async lookUp(hash: string, signal: AbortSignal): Promise<string> {
    const directory = await new Directory().listenOn(this.link);
    const matching = (): string[] =>
      directory
        .shares()
        .map(({ root }) => root)
        .filter((root) => root.startsWith(hash));
    while (matching().length === 0) await sleep(TICK_MS, undefined, { signal });
    // One round of announcements, to learn whether the prefix fits another share too.
    await sleep(600, undefined, { signal });
    const roots = new Set(matching());
    if (roots.size > 1)
      throw new AldisError(
        'usage',
        `${roots.size} shares have a hash that starts with ${hash}. Give more of it.`,
      );
    const share = directory.shares().find(({ root }) => root.startsWith(hash));
    return share ? shareName(share) : this.lookUp(hash, signal);
  }

  private onDatagram(bytes: Uint8Array): void {
    const datagram = decodeDatagram(bytes);
    if (datagram?.type !== 'data') return;
    const { inbox } = this.options.station;
    const known = this.streams.get(datagram.tag);
    if (known) known.heardAt = performance.now();
    const packet = decodePacket(datagram.packet);
    // Manifests always go in: a newer one may make an ignored parcel the one that is wanted.
    if (typeof packet === 'string' || (known?.isIgnored && packet.kind === 'data')) return;
    inbox.acceptDecoded(packet, datagram.packet);
    this.meter.total += bytes.length;

    const stream = known ?? this.newStream(datagram);
    const step = ahead(datagram.sequence, stream.sequence);
    stream.received++;
    if (step > 0 && step < RESTART_GAP) stream.lost += step - 1;
    if (step > 0 || step < -RESTART_GAP) stream.sequence = datagram.sequence;
    stream.isOneWay = datagram.isOneWay;
    stream.receivers = datagram.receivers;
    stream.symbolSize = packet.symbolSize;
  }

  private newStream({ tag, sequence, isOneWay, receivers }: DataHeader): Stream {
    const followed = this.acquisition && tagOf(this.acquisition.transfer.id);
    const oldest =
      this.streams.size >= MAX_STREAMS && [...this.streams.keys()].find((other) => other !== followed);
    if (oldest) this.streams.delete(oldest);
    const stream = {
      tag,
      sequence,
      isOneWay,
      receivers,
      heardAt: performance.now(),
      symbolSize: 0,
      received: 0,
      lost: 0,
      isIgnored: false,
    };
    this.streams.set(tag, stream);
    return stream;
  }

  /** Only a signed manifest says what a share is called: a group can be shared by chance, and sent to by anyone. */
  private async isWanted({ manifest, fingerprint }: Transfer): Promise<boolean> {
    const { name, hash = '', objectionTo } = this.options;
    if (
      (name !== undefined && normalizeAlias(manifest.alias) !== normalizeAlias(name)) ||
      !manifest.root.startsWith(hash)
    )
      return false;
    const objection = await objectionTo(fingerprint);
    if (objection) {
      this.refusal = objection;
      this.noteOnce(`Ignoring a share. ${objection.message}`);
    }
    return !objection;
  }

  private async chooseShare(): Promise<void> {
    const { station, updateFolder } = this.options;
    const streamOf = (transfer: Transfer): Stream | undefined => this.streams.get(tagOf(transfer.id));
    const isLive = (transfer: Transfer): boolean =>
      performance.now() - (streamOf(transfer)?.heardAt ?? -SILENCE_MS) < SILENCE_MS;
    const offered = station.inbox.list().filter((transfer) => transfer.announcedAt > 0 && streamOf(transfer));
    const isCurrent = ({ id }: Transfer): boolean => id === this.acquisition?.transfer.id;
    const wanted: Transfer[] = [];
    for (const transfer of offered)
      if ((isCurrent(transfer) || isLive(transfer)) && (await this.isWanted(transfer))) wanted.push(transfer);
    const current = wanted.find(isCurrent);
    const others = wanted.filter((transfer) => transfer !== current);
    const chosen = current && (isLive(current) || others.length === 0) ? current : others.shift();
    if (chosen !== this.acquisition?.transfer) {
      this.acquisition?.release();
      this.acquisition = chosen ? new Acquisition(station, chosen, updateFolder) : null;
    }
    for (const transfer of offered) (streamOf(transfer) as Stream).isIgnored = transfer !== chosen;
    if (chosen && others.length > 0) {
      this.noteOnce(
        `More than one sender offers this share. Following ${formatFingerprint(chosen.fingerprint)}; name a sender to be sure.`,
      );
    }
    if (chosen && this.options.oneWay && !streamOf(chosen)?.isOneWay) {
      this.noteOnce(
        'The sender is waiting to be asked, and a one-way receiver never asks. Make both one-way, or neither.',
      );
    }
  }

  private wants(acquisition: Acquisition, symbolSize: number): Want[] {
    const wants: Want[] = [];
    for (const { key, number } of acquisition.wanted()) {
      const symbols = this.options.station.inbox.collector.symbolsNeeded(key, symbolSize) ?? WHOLE_BLOCK;
      const last = wants.at(-1);
      if (last?.symbols === symbols && last.block + last.count === number && last.count < 0xffff)
        last.count++;
      else if (wants.length === MAX_WANTS) break;
      // None are needed while it decodes.
      else if (symbols > 0) wants.push({ block: number, count: 1, symbols });
    }
    return wants;
  }

  private async report(stream: Stream, wants: Want[], isDone: boolean): Promise<void> {
    const { tag, sequence, received, lost } = stream;
    this.totals = { received: this.totals.received + received, lost: this.totals.lost + lost };
    Object.assign(stream, { received: 0, lost: 0 });
    if (this.options.oneWay || stream.isOneWay || !this.feedback) return;
    const report = encodeReport({ tag, receiver: this.id, sequence, received, lost, isDone, wants });
    // The last word is said more than once, since none follows it.
    await this.link.send(this.feedback, isDone ? [report, report, report] : [report]);
  }

  private noteOnce(note: string): void {
    if (!this.noted.has(note) && this.noted.size < MAX_STREAMS) this.options.onNote(note);
    this.noted.add(note);
  }
}
