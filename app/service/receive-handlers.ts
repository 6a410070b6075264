import { packetInCode } from '../../core/codes.ts';
import { AldisError } from '../../core/errors.ts';
import { kindOfMessage } from '../../core/face/envelope.ts';
import { Ingest } from '../../core/station/inbox/ingest.ts';
import { receiveRequests } from '../contract/receive.ts';
import { collectingRemarks } from './remarks.ts';
import type { Served } from './scope.ts';
import { serving } from './scope.ts';
export const receiveSubject: Served = serving(
  receiveRequests,
  ({ station, files, watch, player, onlookers }) => ({
    'receive.prepare': async () => (await station.openInbox()).collector.warmUp(),
    'receive.codes': async ({ codes }) => {
      await station.openInbox();
      let hasNewForeign = false;
      for (const code of codes) {
        if (kindOfMessage(packetInCode(code))) continue;
        const acceptance = watch.acceptLive(code);
        if (acceptance !== 'foreign' && acceptance !== 'damaged') continue;
        for (const observer of onlookers) if (observer.seeCode(code)) hasNewForeign = true;
      }
      return { hasNewForeign };
    },
    'receive.files': async ({ paths, passphrase }, job) => {
      const inbox = await station.openInbox();
      const { options, remarks } = collectingRemarks(job);
      let hasNewForeign = false;
      const ingest = await watch.finished.whileReading(async (isIgnored) => {
        const ingest = new Ingest(station, isIgnored);
        for await (const found of files.read(paths, { ...options, passphrase, player })) {
          for (const { bytes } of found.reading?.codes ?? []) watch.coverage.add(bytes);
          await ingest.add(found);
          for (const observer of onlookers) if (observer.seeFound(found)) hasNewForeign = true;
        }
        return ingest;
      });
      await ingest.finish();
      // Stored now, because a browser tab that is closed straight afterwards gets no time to flush.
      await inbox.collector.flush();
      const { notes, failures } = remarks();
      const { keys, hasBackup } = ingest.keysSeen;
      const isEmpty = ingest.tally.packets + failures.length + keys.length === 0 && !hasBackup;
      const parcels = [...ingest.sightings.carried().keys()].map(({ id }) => id);
      const saves = (parcels.length > 0 ? await station.history.read() : []).filter(
        ({ direction, how, parcelId }) =>
          direction === 'received' && how !== 'salvaged' && parcels.includes(parcelId),
      );
      return {
        ...ingest.tally,
        parcels,
        savedBefore: Object.fromEntries(saves.map(({ parcelId, time }) => [parcelId, time])),
        hadNews: ingest.hadNews,
        keys: keys.map(({ text }) => text),
        hasBackup,
        failures,
        hasNewForeign,
        notes: [...ingest.advice.slice(isEmpty ? 1 : 0), ...notes],
        whyNothing: isEmpty ? ingest.whyNothing(passphrase !== undefined).message : null,
        mayNeedPassphrase: isEmpty && ingest.hadLosslessPicture,
      };
    },
    'video.offer': () => {
      player.isOffered = true;
    },
    'video.read': ({ key, offset }) => player.read(key, offset),
    'video.frame': ({ key, reading, share }) => player.addFrame(key, reading, share),
    'video.end': ({ key, failure }) =>
      player.end(key, failure ? new AldisError('malformed', failure) : undefined),
  }),
);
