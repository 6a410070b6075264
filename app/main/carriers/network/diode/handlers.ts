import type { SenderPolicy } from '../../../../../core/station/inbox/delivery.ts';
import type { DiodeEvent } from '../../../../contract/carriers/diode.ts';
import type { networkRequests } from '../../../../contract/carriers/network.ts';
import type { Handlers, Scope } from '../../../../service/scope.ts';
import { encryptionFor } from '../../../../service/send-handlers.ts';
import { senderPolicyOf } from '../../../../service/settings.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { listeningLink, sendingLink } from '../links.ts';
import { isOneWay } from '../sharing.ts';
import { Keeper } from './keeper.ts';
import { Watcher } from './watcher.ts';

type Requests = Pick<typeof networkRequests, 'net.watch' | 'net.keep'>;

/** Each runs until it is cancelled. */
export function diodeHandlers({ station, emit }: Scope<DiskStation>): Handlers<Requests> {
  const telling = (end: 'watch' | 'keep') => (happened: DiodeEvent) =>
    emit({ event: 'diode', end, happened, time: Date.now() });
  return {
    'net.watch': async (
      { folder, name, via, encryption: choice },
      { signal = new AbortController().signal },
    ) => {
      const encryption = await encryptionFor(station.keyring, choice);
      await station.keyring.own.secret();
      const link = sendingLink({ ...via.link, oneWay: via.oneWay }, true);
      try {
        const options = {
          ...via,
          oneWay: isOneWay(via),
          folder,
          name,
          encryption,
          onEvent: telling('watch'),
        };
        await (await Watcher.open(station, link, options)).run(signal);
      } finally {
        link.close();
      }
    },
    'net.keep': async (
      { folder, name, via, from, passphrase },
      { signal = new AbortController().signal },
    ) => {
      const setting = await senderPolicyOf(station.storage);
      const objection = from && (await station.delivery.objectionTo(from, setting));
      if (objection) throw objection;
      const policy: SenderPolicy = from ? { fingerprint: from } : setting;
      const oneWay = via.oneWay || via.link.port !== undefined;
      const link = listeningLink(via.link, true);
      try {
        await new Keeper(station, link, {
          name,
          folder,
          policy,
          oneWay,
          passphrase,
          onEvent: telling('keep'),
        }).run(signal);
      } finally {
        link.close();
      }
    },
  };
}
