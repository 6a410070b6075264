import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError, messageOf } from '../../../../core/errors.ts';
import { normalizeAlias } from '../../../../core/net/groups.ts';
import type { SenderPolicy } from '../../../../core/station/inbox/delivery.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { quote } from '../../../../core/text.ts';
import type { DiodeEvent } from '../../../contract/carriers/diode.ts';
import { networkRequests } from '../../../contract/carriers/network.ts';
import type { Params, Result } from '../../../contract/requests.ts';
import { type ConnectionScope, defineHandlers, type HandlerGroup } from '../../../service/scope.ts';
import { encryptionFor } from '../../../service/send-handlers.ts';
import { senderPolicyOf } from '../../../service/settings.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { listInterfaces } from './link/addresses.ts';
import { openReceiveLink } from './link/open-link.ts';
import { loadQuiche } from './quic/addon.ts';
import { OfferDirectory } from './receive/directory.ts';
import { type Download, policyForUpdate } from './receive/download.ts';
import { collectAndSave, openSource } from './receive/receive.ts';
import { OfferSession, sessionEnded } from './send/offer-session.ts';
import { openDatagramSender } from './send/send.ts';
import { runFolderSendService } from './service/folder-send-service.ts';
import { runReceiveService } from './service/receive-service.ts';

const DIRECTORY_UPDATE_MS = 300;

const signalOf = (job: JobOptions): AbortSignal => job.signal ?? new AbortController().signal;

function quicProblem(): string | null {
  try {
    loadQuiche();
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

async function receive(
  { station, emit }: ConnectionScope<DiskStation>,
  { via, name, hash, from, update }: Params<'net.receive'>,
  job: JobOptions,
): Promise<Result<'net.receive'>> {
  const { delivery, storage, keyring } = station;
  const setting = await senderPolicyOf(storage);
  const chosen: SenderPolicy = from ? { fingerprint: from } : setting;
  const policy = update ? await policyForUpdate(station, update.folder, chosen) : chosen;
  let notes: string[] = [];
  function onNote(note: string): void {
    notes = [...notes.filter((other) => other !== note), note];
  }
  const source = openSource(via, {
    station,
    name,
    hash,
    updateFolder: update?.folder ?? null,
    retries: 'once-reached',
    policyViolation: async (fingerprint) =>
      (await delivery.policyViolation(fingerprint, policy)) ?? delivery.policyViolation(fingerprint, setting),
    onNote,
  });
  function showProgress(): void {
    const { statistics } = source;
    emit({ event: 'reception', statistics, notes });
    if (statistics.share !== null && statistics.share < 1)
      job.onProgress?.({ label: 'Receiving by network', done: statistics.share, total: 1 });
  }
  // Unless this is an update, the parcel stays in the inbox, and the user saves it from there.
  async function save(download: Download): Promise<Result<'net.receive'>> {
    if (!update) return null;
    showProgress();
    const report = await download.update(update.folder, { ...job, policy, passphrase: update.passphrase });
    return { report, sender: await keyring.senderOf(download.transfer.fingerprint) };
  }
  return collectAndSave(source, { signal: signalOf(job), save, onNote, showProgress }).finally(() =>
    source.close(),
  );
}

export const networkHandlers: HandlerGroup<DiskStation> = defineHandlers(networkRequests, (scope) => {
  const { station, draft, emit, onClose } = scope;
  const emitterFor = (end: 'watch' | 'keep') => (happened: DiodeEvent) =>
    emit({ event: 'diode', end, happened, time: Date.now() });
  let session: OfferSession | null = null;
  onClose(() => session?.close());

  return {
    'net.interfaces': () => ({ interfaces: listInterfaces(), quicProblem: quicProblem() }),
    'net.share': async ({ alias, via }, job) => {
      if (alias.trim() !== '' && session?.hasAlias(normalizeAlias(alias)))
        throw new AldisError(
          'usage',
          `Something is already shared as ${quote(alias)}. Stop that, or give this another name.`,
        );
      if (!session && !via) throw sessionEnded();
      // The alias is part of what is signed, so the draft is packed again under it.
      const request = { ...draft.request, alias: normalizeAlias(alias) };
      session ??= await OfferSession.open(
        station,
        via as NonNullable<typeof via>,
        (status, failure, last) => {
          if (!status) session = null;
          emit({ event: 'sharing', sharing: status, failure, last });
        },
      );
      await session.add(request, job);
    },
    'net.unshare': ({ key }) => session?.remove(key),
    'net.browse': async (endpoint, { signal }) => {
      const link = openReceiveLink(endpoint);
      try {
        const directory = await OfferDirectory.listenOn(link);
        for (;;) {
          await sleep(DIRECTORY_UPDATE_MS, undefined, { signal });
          emit({ event: 'directory', shares: directory.list() });
        }
      } finally {
        link.close();
      }
    },
    'net.receive': (params, job) => receive(scope, params, job),
    'net.watch': async ({ folder, name, via, encryption: choice }, job) => {
      const encryption = await encryptionFor(station.keyring, choice);
      await station.keyring.own.secret();
      const sender = openDatagramSender(station, via, true);
      const options = { folder, name, encryption, onEvent: emitterFor('watch') };
      await runFolderSendService(station, sender, options, signalOf(job)).finally(() => sender.close());
    },
    'net.keep': async ({ folder, name, via, from, passphrase }, job) => {
      const setting = await senderPolicyOf(station.storage);
      const violation = from && (await station.delivery.policyViolation(from, setting));
      if (violation) throw violation;
      const policy: SenderPolicy = from ? { fingerprint: from } : setting;
      const options = { name, folder, policy, passphrase, onEvent: emitterFor('keep') };
      await runReceiveService(station, openReceiveLink(via, true), options, signalOf(job));
    },
  };
});
