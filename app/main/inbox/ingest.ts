import type { Found } from '../inputs/read-inputs.ts';
import type { Inbox } from './inbox.ts';

/** Running totals of what was read from files. */
export interface Tally {
  framesRead: number;
  codes: number;
  packets: number;
}

export function emptyTally(): Tally {
  return { framesRead: 0, codes: 0, packets: 0 };
}

export async function ingest(inbox: Inbox, { kind, reading, packets }: Found, tally: Tally): Promise<void> {
  if (reading) {
    tally.framesRead++;
    tally.codes += reading.codes.length;
  }
  for (const packet of packets) {
    const acceptance = inbox.accept(packet);
    if (acceptance === 'useful' || acceptance === 'repeated') tally.packets++;
  }
  // A packet file arrives faster than it decodes, so its decodes overlap, but only a few at a time.
  await inbox.collector.settle(kind === 'packets' ? 4 : 0);
}
