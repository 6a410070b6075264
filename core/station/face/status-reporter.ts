import { hasCode } from '../../errors.ts';
import { signReceipt } from '../../face/receipt.ts';
import { NO_PROGRESS, type ReceiveProgress, WANTED_SPAN } from '../../face/reply.ts';
import { toFailure } from '../../failures.ts';
import type { Manifest } from '../../parcel/manifest.ts';
import type { SenderPolicy } from '../inbox/delivery.ts';
import type { Transfer } from '../inbox/transfer.ts';
import type { Station } from '../station.ts';

export interface ReceiveStatus extends ReceiveProgress {
  /** Null until the parcel has verified. */
  receipt: Uint8Array | null;
  /** Why the parcel is refused. The text is for this computer's user, and is not sent. */
  objection: string | null;
}

type Outcome = 'verifying' | { verified: Manifest } | { objection: string };

/** Reports a parcel's progress and signs its receipt, face to face. No other code reveals what the inbox holds. */
export class ReceiveStatusReporter {
  private readonly startedAt = Date.now();
  private readonly stopped = new AbortController();
  private readonly outcomes = new Map<string, Outcome>();

  constructor(
    private readonly station: Station,
    private readonly policy: SenderPolicy,
  ) {}

  async statusOf(parcelId: string, sending: string): Promise<ReceiveStatus> {
    const { keyring, delivery } = this.station;
    const inbox = await this.station.openInbox();
    const empty = { ...NO_PROGRESS, receipt: null, objection: null };
    const outcome = this.outcomes.get(parcelId);
    if (outcome === 'verifying') return { ...empty, stage: 'verifying', percent: 100 };
    if (outcome && 'objection' in outcome) return { ...empty, stage: 'refused', ...outcome };
    if (outcome) {
      const receipt = signReceipt(await keyring.own.secret(), outcome.verified, sending);
      return { ...empty, stage: 'verifying', percent: 100, receipt };
    }
    // Anyone can forge a beacon, so progress is reported only for a parcel whose signed manifest arrived after the
    // start.
    const transfer = inbox
      .list()
      .find(({ id, announcedAt }) => id === parcelId && announcedAt >= this.startedAt);
    const objection = transfer
      ? await delivery.policyViolation(transfer.fingerprint, this.policy)
      : inbox.refusals.list().find(({ id }) => id === parcelId);
    if (objection) return { ...empty, stage: 'refused', objection: objection.message };
    if (!transfer?.blocks) return empty;
    if (transfer.isComplete) void this.verify(transfer);
    const { bytesHeld, size } = transfer.progress;
    const wanted = transfer.missingBlockIndexes();
    return {
      ...empty,
      stage: transfer.isComplete ? 'verifying' : 'collecting',
      percent: Math.floor((100 * bytesHeld) / size),
      wanted: wanted.filter((place) => place - wanted[0] < WANTED_SPAN),
    };
  }

  stop(): void {
    this.stopped.abort();
  }

  private async verify(transfer: Transfer): Promise<void> {
    const { id, manifest } = transfer;
    if (this.outcomes.has(id)) return;
    this.outcomes.set(id, 'verifying');
    try {
      await this.station.delivery.verify(transfer, { policy: this.policy, signal: this.stopped.signal });
      this.outcomes.set(id, { verified: manifest });
    } catch (error) {
      // `incomplete` means that a block failed its hash and was dropped, so collecting resumes.
      if (hasCode(error, 'incomplete')) this.outcomes.delete(id);
      else this.outcomes.set(id, { objection: toFailure(error, 'verify the parcel').message });
    }
  }
}
