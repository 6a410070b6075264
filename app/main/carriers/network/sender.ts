import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { shareName } from '../../../../core/net/groups.ts';
import { readJournal } from '../../../../core/station/outbox/journal.ts';
import type { SendRequest } from '../../../../core/station/outbox/outbox.ts';
import { freshSpool, type SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../core/station/station.ts';
import { Caster } from './caster.ts';
import { LeadIn } from './lead-in.ts';
import { troubleTeller } from './links.ts';
import type { QuicServer } from './quic/server.ts';

const CHECK_MS = 50;
const JOURNAL_MS = 15;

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

/** It has no manifest, and so no id or hash. */
async function recordCutShort(
  { history, keyring }: Station,
  { sources, encryption }: SendRequest,
  how: string,
  size: number,
): Promise<void> {
  await history.add({
    direction: 'sent',
    how,
    isUnfinished: true,
    signer: (await keyring.own.describe()).fingerprint,
    sha256: '',
    size,
    encrypted: encryption !== undefined,
    paths: sources.map((source) => ('path' in source ? basename(source.path) : source.name)),
  });
}

/** Packs a share, and meanwhile sends the blocks of a large one as a lead-in, where there can be one. */
export async function packLeading(
  station: Station,
  sender: Caster | QuicServer,
  request: SendRequest,
  pack: (request: SendRequest) => Promise<SpooledParcel>,
  onLeadIn?: () => void,
): Promise<SpooledParcel> {
  const { alias, encryption } = request;
  if (!(sender instanceof Caster) || !alias) return pack(request);
  const { storage, keyring } = station;
  const into = freshSpool(storage, encryption !== undefined);
  let leadIn: LeadIn | undefined;
  let isPacking = true;
  const following = (async () => {
    for (; isPacking; await sleep(JOURNAL_MS)) {
      const packed = await readJournal(storage, into.folder);
      if (packed && !leadIn) {
        const identity = await keyring.own.secret();
        leadIn = new LeadIn(into, shareName({ alias, root: '' }), identity, sender.link, sender.isOneWay);
        await sender.open(leadIn);
        onLeadIn?.();
      }
      leadIn?.learn(packed ?? []);
    }
    // It only saves time. Whatever stops it is met again by the sending proper.
  })().catch(() => undefined);
  try {
    return await pack({ ...request, into }).finally(() => {
      isPacking = false;
      return following;
    });
  } catch (error) {
    if (leadIn) sender.close(leadIn);
    if (leadIn?.bytesBegun) await recordCutShort(station, request, sender.link.carrier, leadIn.bytesBegun);
    throw error;
  }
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
