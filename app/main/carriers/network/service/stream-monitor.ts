import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import { bulletinTopicOf, type ReceivedBulletin, readBulletin } from '../../../../../core/net/bulletin.ts';
import type { Wakeup } from '../../../../../core/net/loops.ts';
import { type ParcelState, StreamTally } from '../../../../../core/net/stream-tally.ts';
import type { Keyring } from '../../../../../core/station/keys/keyring.ts';
import type { ReceiveServiceEvent } from '../../../../contract/carriers/diode.ts';
import type { SignatureBudget } from '../receive/datagram-receiver.ts';
import type { ReceivedLog } from './logs.ts';

const MAX_STREAMS = 16;
const MAX_UNCHECKED = 64;

export interface StreamMonitorOptions {
  /** As `offerName` gives it. */
  name: string;
  log: ReceivedLog;
  keyring: Keyring;
  budget: SignatureBudget;
  /** Woken when a bulletin arrives, and when a gap or a silence falls due. */
  wakeup: Wakeup;
  accepts(fingerprint: string): Promise<boolean>;
  stateOf(id: string): Promise<ParcelState>;
  onEvent(event: ReceiveServiceEvent): void;
}

/** Follows the numbered streams under one name, and reports missing numbers and silent senders. */
export class StreamMonitor {
  hasValidBulletin = false;
  private readonly topic: string;
  /** The stream with the latest bulletin is last. */
  private tallies: StreamTally[] = [];
  private readonly silent = new WeakSet<StreamTally>();
  private readonly unchecked: ReceivedBulletin[] = [];
  private storedSummary = '';

  constructor(private readonly options: StreamMonitorOptions) {
    this.topic = bulletinTopicOf(options.name);
  }

  async load(): Promise<void> {
    const states = await this.options.log.readTallies();
    const message =
      'The record of which numbers have arrived was damaged, so earlier ones may be reported as missing.';
    if (!states) this.options.onEvent({ event: 'note', message });
    this.tallies = (states ?? []).map((state) => new StreamTally(state, performance.now()));
  }

  addBulletin(signed: Uint8Array): void {
    const bulletin = readBulletin(signed);
    if (bulletin?.topic !== this.topic || this.unchecked.length >= MAX_UNCHECKED) return;
    this.unchecked.push(bulletin);
    this.options.wakeup.wake();
  }

  numberOf(id: string): number | null {
    return this.tallies.map((tally) => tally.numberOf(id)).findLast(Boolean) ?? null;
  }

  /** Verifies and applies the bulletins that have been added. */
  async checkBulletins(): Promise<void> {
    const { accepts, budget, keyring, onEvent } = this.options;
    // The newest goes first, because it makes the others outdated, so that their signatures need no check.
    for (const bulletin of this.unchecked.splice(0).reverse()) {
      const signer = fingerprintOf(bulletin.signer);
      const known = this.tallies.find(
        ({ state }) => state.signer === signer && state.stream === bulletin.stream,
      );
      const tally = known ?? StreamTally.fresh(signer, bulletin.stream, performance.now());
      if (!tally.isNewer(bulletin) || !(await accepts(signer)) || !budget.spend() || !bulletin.isGenuine())
        continue;
      budget.refund();
      this.hasValidBulletin = true;
      tally.apply(bulletin, performance.now());
      this.tallies = [...this.tallies.filter((other) => other !== tally), tally].slice(-MAX_STREAMS);
      if (this.silent.delete(tally)) onEvent({ event: 'resumed', sender: await keyring.senderOf(signer) });
    }
    await this.store();
  }

  async reportGapsAndSilence(): Promise<void> {
    const { stateOf, keyring, wakeup, onEvent } = this.options;
    for (const tally of this.tallies) {
      const { signer } = tally.state;
      const now = performance.now();
      wakeup.wakeAt(tally.nextDeadline(now));
      for (const gap of await tally.settle(stateOf, now))
        onEvent({ event: 'missing', ...gap, sender: await keyring.senderOf(signer) });
      const seconds = tally.silentSeconds(now);
      // A sender that has moved to another folder has a new stream, and is not silent.
      const isLatest = tally === this.tallies.findLast(({ state }) => state.signer === signer);
      if (seconds === 0 || !isLatest || this.silent.has(tally)) continue;
      this.silent.add(tally);
      onEvent({ event: 'silent', seconds, sender: await keyring.senderOf(signer) });
    }
    await this.store();
  }

  /** The summary leaves out the beat, so that a heartbeat alone causes no write. */
  private async store(): Promise<void> {
    const states = this.tallies.map(({ state }) => state);
    const summary = states
      .map(({ stream, run, newest, settled }) => `${stream} ${run} ${newest} ${settled}`)
      .sort()
      .join();
    if (summary !== this.storedSummary) await this.options.log.writeTallies(states);
    this.storedSummary = summary;
  }
}
