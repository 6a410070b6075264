import { onTestFinished } from 'vitest';
import { DiskStation } from '../../app/main/system/disk-station.ts';
import { Station } from '../../core/station/station.ts';
import { memoryHostTasks, memoryStorage, memoryTasks } from './memory-ports.ts';
import { packetsOf } from './parcels.ts';
import { filesUnder, workspace } from './workspace.ts';

/** A fresh home. `open` starts one more station on it, and `saved` returns the saved files, by path. */
function home(newStation, destination, saved) {
  async function open() {
    const station = newStation();
    onTestFinished(() => station.close());
    const inbox = await station.openInbox();
    async function feed(packets) {
      for (const packet of packets) inbox.accept(packet);
      await inbox.collector.waitForDecodes();
    }
    return {
      station,
      inbox,
      storage: station.storage,
      feed,
      feedAll: (blocks) => feed(blocks.flatMap((block) => packetsOf(block))),
      save: (options = {}) =>
        station.delivery.save(inbox.list()[0], destination, { policy: 'anyone', ...options }),
      salvage: () => station.delivery.salvage(inbox.list()[0], destination, { policy: 'anyone' }),
    };
  }
  return { open, saved };
}

export function diskHome(work = workspace()) {
  const saved = () =>
    Object.fromEntries(filesUnder(work.path('out')).map((name) => [name, work.read(`out/${name}`)]));
  return home(() => new DiskStation(work.path('home')), work.path('out'), saved);
}

export function memoryHome() {
  const [storage, saved] = [memoryStorage(), new Map()];
  return home(
    () => new Station(storage, memoryTasks(storage), memoryHostTasks(saved)),
    'out',
    () => Object.fromEntries(saved),
  );
}

export const HOMES = [
  ['disk', () => diskHome()],
  ['memory', memoryHome],
];
