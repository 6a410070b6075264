import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../core/station/station.ts';
import { Caster } from './caster.ts';
import { troubleTeller } from './links.ts';
import type { QuicServer } from './quic/server.ts';

const CHECK_MS = 50;

/** Resolves to where the share is found. On a one-way link, the history calls it unfinished until a pass has left. */
export async function addShare(
  { outbox }: Station,
  sender: Caster | QuicServer,
  parcel: SpooledParcel,
): Promise<string> {
  const carrier = sender instanceof Caster ? sender.link.carrier : 'QUIC';
  let recorded = Promise.resolve();
  const onPass = (passes: number): unknown =>
    passes === 1 && recorded.then(() => outbox.recordSent(parcel, carrier, false));
  const address = await (sender instanceof Caster ? sender.add(parcel, { onPass }) : sender.add(parcel));
  recorded = outbox.recordSent(parcel, carrier, (sender instanceof Caster && sender.isOneWay) || undefined);
  await recorded;
  return address;
}

/** Runs until it is stopped, or has made the passes that were asked of it. */
export async function runSender(
  sender: Caster | QuicServer,
  signal: AbortSignal,
  onNote: (note: string) => void,
): Promise<void> {
  if (!(sender instanceof Caster)) return sender.run(signal);
  const done = new AbortController();
  const tellTrouble = troubleTeller(sender.link, onNote);
  const timer = setInterval(() => {
    tellTrouble();
    if (sender.isOneWay && sender.statistics.passes && sender.isDone) done.abort();
  }, CHECK_MS);
  await sender.run(AbortSignal.any([signal, done.signal])).finally(() => clearInterval(timer));
}
