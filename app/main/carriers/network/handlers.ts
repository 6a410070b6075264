import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError, hasCode, messageOf } from '../../../../core/errors.ts';
import { normalizeAlias } from '../../../../core/net/groups.ts';
import type { SenderPolicy } from '../../../../core/station/inbox/delivery.ts';
import { quote } from '../../../../core/text.ts';
import { networkRequests } from '../../../contract/carriers/network.ts';
import { QUIC_PORT } from '../../../contract/carriers/network-text.ts';
import type { Served } from '../../../service/scope.ts';
import { serving } from '../../../service/scope.ts';
import { senderPolicyOf } from '../../../service/settings.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { policyForUpdate } from './acquisition.ts';
import { parseAddress } from './address.ts';
import { diodeHandlers } from './diode/handlers.ts';
import { Directory } from './directory.ts';
import { listInterfaces } from './interfaces.ts';
import { listeningLink } from './links.ts';
import { Listener } from './listener.ts';
import { loadQuiche } from './quic/addon.ts';
import { Fetcher } from './quic/fetcher.ts';
import { SharingSession } from './sharing.ts';
import type { SourceOptions } from './source.ts';
import { wayOf } from './way.ts';

const UPDATE_MS = 300;

function quicProblem(): string | null {
  try {
    loadQuiche();
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

export const networkSubject: Served<DiskStation> = serving(networkRequests, (scope) => {
  const { station, draft, emit, onClose } = scope;
  const { delivery, storage } = station;
  let session: SharingSession | null = null;
  onClose(() => session?.close());

  return {
    ...diodeHandlers(scope),
    'net.interfaces': () => ({ interfaces: listInterfaces(), quicProblem: quicProblem() }),
    'net.share': async ({ alias, via }, job) => {
      if (alias.trim() !== '' && session?.hasName(normalizeAlias(alias)))
        throw new AldisError(
          'usage',
          `Something is already shared as ${quote(alias)}. Stop that, or give this another name.`,
        );
      if (!session && !via) throw new AldisError('usage', 'Sharing has stopped. Choose the network again.');
      // The name is part of what is signed, so the parcel is packed again under it.
      const request = { ...draft.request, alias: normalizeAlias(alias) };
      session ??= await SharingSession.open(
        station,
        via as NonNullable<typeof via>,
        (sharing, failure, last) => {
          if (!sharing) session = null;
          emit({ event: 'sharing', sharing, failure, last });
        },
      );
      await session.add(request, job);
    },
    'net.unshare': ({ key }) => session?.remove(key),
    'net.browse': async (params, { signal }) => {
      const link = listeningLink(params.link);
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
      const setting = await senderPolicyOf(storage);
      const chosen: SenderPolicy = from ? { fingerprint: from } : setting;
      const policy = update ? await policyForUpdate(station, update.folder, chosen) : chosen;
      let notes: string[] = [];
      const options: SourceOptions = {
        station,
        name,
        hash,
        updateFolder: update?.folder ?? null,
        objectionTo: async (fingerprint) =>
          (await delivery.objectionTo(fingerprint, policy)) ?? delivery.objectionTo(fingerprint, setting),
        onFound: (transfer) => station.inbox.noteRoute(transfer, 'network', wayOf(via)),
        onNote: (note) => {
          notes = [...notes.filter((other) => other !== note), note];
        },
      };
      const source =
        'address' in via
          ? new Fetcher(parseAddress(via.address, QUIC_PORT), { ...options, retries: 'once-reached' })
          : new Listener(listeningLink(via.link), {
              ...options,
              oneWay: via.oneWay || via.link.port !== undefined,
            });
      const timer = setInterval(() => {
        const { statistics } = source;
        emit({ event: 'reception', statistics, notes });
        if (statistics.share !== null && statistics.share < 1)
          job.onProgress?.({ label: 'Receiving by network', done: statistics.share, total: 1 });
      }, UPDATE_MS);
      try {
        for (;;) {
          const acquisition = await source.acquire(job.signal ?? new AbortController().signal);
          if (!update) return null;
          try {
            const report = await acquisition.update(update.folder, {
              ...job,
              policy,
              passphrase: update.passphrase,
            });
            return { report, sender: await station.keyring.senderOf(acquisition.transfer.fingerprint) };
          } catch (error) {
            if (!hasCode(error, 'stale') || !source.passOver(error)) throw error;
            options.onNote(`${error.message} Waiting for a newer one.`);
          }
        }
      } finally {
        clearInterval(timer);
        source.close();
      }
    },
  };
});
