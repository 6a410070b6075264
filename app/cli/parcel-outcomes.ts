// Chooses which parcels of its input `aldis receive` saves, and reports what became of each.
import { AldisError, hasCode } from '../../core/errors.ts';
import type { ArrivalLog } from '../../core/station/inbox/arrival-log.ts';
import type { Transfer } from '../../core/station/inbox/transfer.ts';
import type { Sender } from '../../core/station/model.ts';
import { formatBytes, quote } from '../../core/text.ts';
import type { Receiver } from './receiving.ts';
import type { CommandContext } from './run.ts';
import { describeFractionHeld } from './terminal.ts';

/** An entry of the `parcels` list in the JSON result. */
export interface ParcelOutcome {
  id: string;
  /** `kept`: the parcel is all in the inbox, but could not be opened or saved. */
  state: 'saved' | 'incomplete' | 'kept' | 'refused';
  /** The input that carried the parcel's manifest. */
  source: string | null;
  sender: Sender | null;
  saved: string[];
  problem: string | null;
}

/** These failures suggest a parcel that was meant for someone else. If another parcel was saved, they are only notes. */
const NOT_FOR_THIS_USER = [
  'bad-signature',
  'not-a-recipient',
  'wrong-passphrase',
  'needs-passphrase',
  'locked',
] as const;

export class ParcelOutcomes {
  private readonly outcomes = new Map<string, ParcelOutcome>();
  private readonly failures = new Map<string, AldisError>();
  private chosen: Transfer[] = [];
  private ambiguity: AldisError | null = null;

  constructor(
    private readonly run: CommandContext,
    private readonly receiver: Receiver,
  ) {}

  get lacksData(): boolean {
    return this.hasAny('incomplete') || this.outcomes.size === 0;
  }

  /** Saves each parcel that the input asked for and that is complete and acceptable. */
  async saveFrom(arrivals: ArrivalLog): Promise<void> {
    const sources: Map<Transfer, string | null> = arrivals.hasManifest
      ? arrivals.announcedTransfers()
      : await this.earlierTransfer(arrivals);
    this.chosen = [...sources.keys()];
    const ready = await this.receiver.accepted(this.chosen.filter(({ isComplete }) => isComplete));
    if (this.receiver.isStreaming && ready.length > 1)
      throw new AldisError(
        'usage',
        `The input holds ${ready.length} parcels, and standard output takes one. They are kept in the inbox.`,
      );
    if (
      arrivals.hasManifest &&
      ready.length > 0 &&
      arrivals.hasDataOutside(this.chosen) &&
      this.chosen.every(({ blocks }) => blocks)
    )
      this.run.terminal.note(
        'Some of the input belongs to a parcel whose manifest was not read. It is kept in the inbox.',
      );
    for (const [transfer, source] of sources) {
      if (this.outcomes.get(transfer.id)?.state === 'saved')
        await this.run.station.inbox.remove(transfer, { wasSaved: true });
      else this.outcomes.set(transfer.id, await this.saveIfReady(transfer, source));
    }
    for (const { id, message } of this.run.station.inbox.refusals.list())
      if (!this.outcomes.has(id))
        this.outcomes.set(id, {
          id,
          state: 'refused',
          source: null,
          sender: null,
          saved: [],
          problem: message,
        });
    this.run.result.parcels = [...this.outcomes.values()];
  }

  /** Names each parcel that was not saved, and returns the run's failure, if it has one. */
  async reportUnsaved(nothingFound: AldisError): Promise<AldisError | null> {
    const { terminal } = this.run;
    const failures = [...this.failures.values()];
    const failure = this.hasAny('saved')
      ? (failures.find((error) => !hasCode(error, ...NOT_FOR_THIS_USER)) ?? null)
      : (failures[0] ?? this.ambiguity ?? (await this.receiver.whyNothingSaved(this.chosen, nothingFound)));
    for (const { id, state, source, problem } of this.outcomes.size > 1 ? this.outcomes.values() : [])
      if (state !== 'saved')
        terminal.note(
          `NOT SAVED: parcel ${id.slice(0, 8)}${source ? ` in ${quote(source)}` : ''}. ${problem}`,
        );
    const signers = [...this.outcomes.values()].flatMap(({ state, sender }) =>
      state === 'saved' ? [sender?.fingerprint] : [],
    );
    if (new Set(signers).size > 1) terminal.note('The parcels that were saved are not all from one sender.');
    return failure;
  }

  private hasAny(wanted: ParcelOutcome['state']): boolean {
    return [...this.outcomes.values()].some(({ state }) => state === wanted);
  }

  /** Input with no manifest may finish an earlier transfer, but only if its blocks fit no other. */
  private async earlierTransfer(arrivals: ArrivalLog): Promise<Map<Transfer, null>> {
    const all = arrivals.candidates();
    const candidates = await this.receiver.accepted(all);
    const [only] = candidates;
    if (candidates.length === 0) return new Map(all.map((transfer) => [transfer, null]));
    const ids = candidates.map(({ id }) => id.slice(0, 8)).join(', ');
    if (candidates.length === 1 && arrivals.wasUnfinished(only)) {
      this.run.terminal.note(
        `The input has no manifest. It is taken to continue the earlier transfer ${ids}, the only one that it fits.`,
      );
      return new Map([[only, null]]);
    }
    this.ambiguity = new AldisError(
      'incomplete',
      `Incomplete: the input has no manifest, so it does not say which parcel it is. It fits ${ids} in the inbox. Give more of it, or choose with “aldis inbox save ID”. Nothing was saved.`,
    );
    return new Map();
  }

  private async saveIfReady(transfer: Transfer, source: string | null): Promise<ParcelOutcome> {
    const { station, terminal } = this.run;
    const { id, fingerprint } = transfer;
    const outcome = { id, source, sender: await station.keyring.senderOf(fingerprint), saved: [] };
    const violation = await station.delivery.policyViolation(fingerprint, this.receiver.policy);
    if (violation) return { ...outcome, state: 'refused', problem: violation.message };
    try {
      if (transfer.isComplete)
        return { ...outcome, state: 'saved', saved: await this.receiver.save(transfer), problem: null };
    } catch (error) {
      if (!(error instanceof AldisError) || hasCode(error, 'cancelled', 'internal')) throw error;
      if (error.code === 'incomplete') terminal.note(error.message);
      else {
        this.failures.set(id, error);
        return {
          ...outcome,
          state: error.code === 'bad-signature' ? 'refused' : 'kept',
          problem: error.message,
        };
      }
    }
    const { bytesHeld, bytesMissing, size } = await station.statusOf(transfer);
    const problem = `It is incomplete: ${describeFractionHeld(bytesHeld, size)} is kept, and it needs about ${formatBytes(bytesMissing)} more.`;
    return { ...outcome, state: 'incomplete', problem };
  }
}
