// A receiver's record of one numbered stream: which parcels have been handled, and which never arrived.
import * as z from 'zod';
import type { Bulletin } from './bulletin.ts';

/** Before a number is missing, delayed datagrams get this long to arrive, and blocks to be decoded. */
const GRACE_MS = 2000;
const MAX_OPEN = 2000;
const SILENT_BEATS = 10;

export const tallySchema = z.object({
  signer: z.string(),
  stream: z.string(),
  run: z.number(),
  beat: z.number(),
  secondsBetween: z.number(),
  newest: z.number(),
  /** Every number up to this one has arrived, or has been reported. */
  settled: z.number(),
  /** The later numbers whose parcels are known. */
  open: z.array(z.tuple([z.number(), z.string()])),
});
export type TallyState = z.infer<typeof tallySchema>;

/** A `handled` parcel was saved or reported. An `arriving` one may yet be whole, or waits to be saved. */
export type ParcelState = 'handled' | 'arriving' | 'absent';

export interface Gap {
  from: number;
  to: number;
}

export class StreamTally {
  private lastBulletinAt: number;
  /** In rising order: each number that the sender was known to have finished sending, and when that was learnt. */
  private finishes: { upTo: number; at: number }[] = [];

  constructor(
    readonly state: TallyState,
    now: number,
  ) {
    this.lastBulletinAt = now;
  }

  static fresh(signer: string, stream: string, now: number): StreamTally {
    return new StreamTally(
      { signer, stream, run: -1, beat: 0, secondsBetween: 1, newest: 0, settled: 0, open: [] },
      now,
    );
  }

  isNewer({ run, beat }: Bulletin): boolean {
    return run > this.state.run || (run === this.state.run && beat > this.state.beat);
  }

  /** Takes a bulletin that is genuine and newer than the last. */
  apply({ run, beat, secondsBetween, newest, isSending, recent }: Bulletin, now: number): void {
    const { state } = this;
    // The sender's state was restored from a backup, so it gives some numbers out again.
    if (newest < state.newest) {
      Object.assign(state, { settled: Math.min(state.settled, newest - Number(isSending)), open: [] });
      this.finishes = [];
    }
    const open = new Map([...state.open, ...recent.map((id, i): [number, string] => [newest - i, id])]);
    state.open = [...open]
      .filter(([number]) => number > state.settled)
      .sort(([a], [b]) => a - b)
      .slice(-MAX_OPEN);
    Object.assign(state, { run, beat, secondsBetween, newest });
    const upTo = newest - Number(isSending);
    if (upTo > (this.finishes.at(-1)?.upTo ?? state.settled) && this.finishes.length < MAX_OPEN)
      this.finishes.push({ upTo, at: now });
    this.lastBulletinAt = now;
  }

  numberOf(id: string): number | undefined {
    return this.state.open.find(([, other]) => other === id)?.[0];
  }

  /** For how many seconds the sender has been silent, or 0 while that is no more than loss explains. */
  silentSeconds(now: number): number {
    const seconds = (now - this.lastBulletinAt) / 1000;
    return now > this.silentAt ? Math.floor(seconds) : 0;
  }

  /** The next time at which `settle` or `silentSeconds` may change with no further bulletin. Infinite if there is none. */
  nextDeadline(now: number): number {
    const deadlines = [this.silentAt, ...this.finishes.map(({ at }) => at + GRACE_MS)];
    return Math.min(...deadlines.filter((time) => time >= now));
  }

  private get silentAt(): number {
    return this.lastBulletinAt + 1000 * SILENT_BEATS * Math.max(this.state.secondsBetween, 1);
  }

  /** Settles as many numbers as it can, in order, and returns those that are missing. */
  async settle(stateOf: (id: string) => Promise<ParcelState>, now: number): Promise<Gap[]> {
    const { state } = this;
    const over = this.finishes.findLast(({ at }) => now - at > GRACE_MS)?.upTo ?? 0;
    const gaps: Gap[] = [];
    while (state.settled < state.newest) {
      const from = state.settled + 1;
      const [known, id] = state.open[0] ?? [Number.POSITIVE_INFINITY, ''];
      const parcel = known === from ? await stateOf(id) : 'absent';
      if (parcel === 'arriving' || (parcel === 'absent' && from > over)) break;
      state.settled = known === from ? from : Math.min(known - 1, over);
      if (known === from) state.open.shift();
      if (parcel === 'handled') continue;
      const last = gaps.at(-1);
      if (last?.to === from - 1) last.to = state.settled;
      else gaps.push({ from, to: state.settled });
    }
    this.finishes = this.finishes.filter(({ upTo }) => upTo > state.settled);
    return gaps;
  }
}
