import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import { bulletinTopicOf, type HeardBulletin, readBulletin } from '../../../../../core/net/bulletin.ts';
import { type Fate, StreamTally } from '../../../../../core/net/stream-tally.ts';
import type { Keyring } from '../../../../../core/station/keys/keyring.ts';
import type { KeepEvent } from '../../../../contract/carriers/diode.ts';
import type { Tuner } from '../tuner.ts';
import type { Ledger } from './ledger.ts';

const MAX_STREAMS = 16;
const MAX_WAITING = 64;

export interface StreamsHost {
  name: string;
  ledger: Ledger;
  keyring: Keyring;
  accepts(fingerprint: string): Promise<boolean>;
  checks: Pick<Tuner, 'mayCheck' | 'refundCheck'>;
  fateOf(id: string): Promise<Fate>;
  onEvent(event: KeepEvent): void;
}

/** Follows the numbered streams under one name, and tells of their gaps and silences. */
export class Streams {
  hasHeard = false;
  private readonly host: StreamsHost;
  private readonly topic: string;
  /** The most recently heard last. */
  private tallies: StreamTally[] = [];
  private readonly silent = new WeakSet<StreamTally>();
  private readonly waiting: HeardBulletin[] = [];
  private written = '';

  constructor(host: StreamsHost) {
    this.host = host;
    this.topic = bulletinTopicOf(host.name);
  }

  async load(): Promise<void> {
    const states = await this.host.ledger.readTallies();
    const message =
      'The record of which numbers have arrived was damaged, so earlier ones may be reported as missing.';
    if (!states) this.host.onEvent({ event: 'note', message });
    this.tallies = (states ?? []).map((state) => new StreamTally(state, performance.now()));
  }

  hear(signed: Uint8Array): void {
    const bulletin = readBulletin(signed);
    if (bulletin?.topic === this.topic && this.waiting.length < MAX_WAITING) this.waiting.push(bulletin);
  }

  numberOf(id: string): number | null {
    return this.tallies.map((tally) => tally.numberOf(id)).findLast(Boolean) ?? null;
  }

  /** Takes in what has been heard. */
  async catchUp(): Promise<void> {
    const { host } = this;
    // The newest first, which makes the others no news, and spares checking them.
    for (const bulletin of this.waiting.splice(0).reverse()) {
      const signer = fingerprintOf(bulletin.signer);
      const known = this.tallies.find(
        ({ state }) => state.signer === signer && state.stream === bulletin.stream,
      );
      const tally = known ?? StreamTally.fresh(signer, bulletin.stream, performance.now());
      if (
        !tally.isNews(bulletin) ||
        !(await host.accepts(signer)) ||
        !host.checks.mayCheck() ||
        !bulletin.isGenuine()
      )
        continue;
      host.checks.refundCheck();
      this.hasHeard = true;
      tally.hear(bulletin, performance.now());
      this.tallies = [...this.tallies.filter((other) => other !== tally), tally].slice(-MAX_STREAMS);
      if (this.silent.delete(tally))
        host.onEvent({ event: 'resumed', sender: await host.keyring.senderOf(signer) });
    }
    await this.store();
  }

  async report(): Promise<void> {
    const { host } = this;
    for (const tally of this.tallies) {
      const { signer } = tally.state;
      for (const gap of await tally.settle(host.fateOf, performance.now()))
        host.onEvent({ event: 'missing', ...gap, sender: await host.keyring.senderOf(signer) });
      const seconds = tally.silence(performance.now());
      // A sender that has moved to another folder has a new stream, and is not silent.
      const isLatest = tally === this.tallies.findLast(({ state }) => state.signer === signer);
      if (seconds === 0 || !isLatest || this.silent.has(tally)) continue;
      this.silent.add(tally);
      host.onEvent({ event: 'silent', seconds, sender: await host.keyring.senderOf(signer) });
    }
    await this.store();
  }

  /** A heartbeat alone is not worth a write. */
  private async store(): Promise<void> {
    const states = this.tallies.map(({ state }) => state);
    const summary = states
      .map(({ stream, run, newest, settled }) => `${stream} ${run} ${newest} ${settled}`)
      .sort()
      .join();
    if (summary !== this.written) await this.host.ledger.writeTallies(states);
    this.written = summary;
  }
}
