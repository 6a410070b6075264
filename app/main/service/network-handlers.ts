import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError, messageOf } from '../../../core/errors.ts';
import { normalizeAlias } from '../../../core/net/groups.ts';
import { policyForUpdate } from '../inbox/acquisition.ts';
import type { SenderPolicy } from '../inbox/delivery.ts';
import { Directory } from '../net/directory.ts';
import { listInterfaces } from '../net/interfaces.ts';
import { Listener } from '../net/listener.ts';
import { loadQuiche } from '../net/quic/addon.ts';
import { Fetcher } from '../net/quic/fetcher.ts';
import { parseAddress } from '../net/quic/peer.ts';
import type { SourceOptions } from '../net/source.ts';
import { UdpLink } from '../net/udp-link.ts';
import { senderPolicyOf } from '../settings.ts';
import type { Handlers, Scope } from './handlers.ts';
import { SharingSession } from './sharing.ts';

const UPDATE_MS = 300;

function quicProblem(): string | null {
  try {
    loadQuiche();
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

export function networkHandlers({ station, draft, emit, onClose }: Scope): Handlers<'net'> {
  const { inbox, delivery, home } = station;
  let session: SharingSession | null = null;
  onClose(() => session?.close());

  return {
    'net.interfaces': () => ({ interfaces: listInterfaces(), quicProblem: quicProblem() }),
    'net.share': async ({ alias, via }, job) => {
      // The name is part of what is signed, so the parcel is packed again under it.
      const parcel = await station.outbox.prepare({ ...draft.request, alias: normalizeAlias(alias) }, job);
      try {
        if (!session && !via) throw new AldisError('usage', 'Sharing has stopped. Choose the network again.');
        session ??= await SharingSession.open(station, via as NonNullable<typeof via>, (sharing, failure) => {
          if (!sharing) session = null;
          emit({ event: 'sharing', sharing, failure });
        });
      } catch (error) {
        station.outbox.release(parcel);
        throw error;
      }
      await session.add(parcel);
    },
    'net.unshare': ({ key }) => session?.remove(key),
    'net.browse': async (params, { signal }) => {
      const link = new UdpLink(params.link);
      try {
        const directory = await new Directory().listenOn(link);
        for (;;) {
          await sleep(UPDATE_MS, undefined, { signal });
          emit({ event: 'directory', shares: directory.shares() });
        }
      } finally {
        link.close();
      }
    },
    'net.receive': async ({ via, name, hash, from, update }, job) => {
      const setting = senderPolicyOf(home);
      const chosen: SenderPolicy = from ? { fingerprint: from } : setting;
      const policy = update ? policyForUpdate(station, update.folder, chosen) : chosen;
      const notes: string[] = [];
      const options: SourceOptions = {
        inbox,
        name,
        hash,
        updateFolder: update?.folder ?? null,
        objectionTo: (fingerprint) =>
          delivery.objectionTo(fingerprint, policy) ?? delivery.objectionTo(fingerprint, setting),
        onNote: (note) => notes.push(note),
      };
      const source =
        'address' in via
          ? new Fetcher(parseAddress(via.address), options)
          : new Listener(new UdpLink(via.link), { ...options, oneWay: via.oneWay });
      const timer = setInterval(
        () => emit({ event: 'reception', statistics: source.statistics, notes }),
        UPDATE_MS,
      );
      try {
        const acquisition = await source.acquire(job.signal ?? new AbortController().signal);
        if (!update) return null;
        const report = await delivery.update(acquisition, update.folder, {
          ...job,
          policy,
          passphrase: update.passphrase,
        });
        return { report, sender: station.keyring.senderOf(acquisition.transfer.fingerprint) };
      } finally {
        clearInterval(timer);
        source.close();
      }
    },
  };
}
