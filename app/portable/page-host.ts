import { Station } from '../../core/station/station.ts';
import type { Storage } from '../../core/station/storage.ts';
import { diskRequests } from '../contract/disk.ts';
import type { ToRenderer } from '../contract/messages.ts';
import { DOWNLOADS, type PageHost } from '../contract/page-host.ts';
import { screenHandlers } from '../service/carriers/screen/handlers.ts';
import { defineHandlers, type HandlerGroup, type Host } from '../service/scope.ts';
import { Service } from '../service/service.ts';
import { chunkOf } from './blobs.ts';
import { pickFile } from './files/browser-dialogs.ts';
import { Destinations } from './files/destinations.ts';
import { pageFiles } from './files/page-files.ts';
import { PickedFiles } from './files/picked-files.ts';
import { install } from './installed/registration.ts';
import { MAX_PARCEL_BYTES } from './limits.ts';
import { openStorage } from './storage/indexed-storage.ts';
import { pageTasks } from './tasks/page-tasks.ts';
import type { PageServices } from './threads/messages.ts';
import { startWorker, webThreads } from './threads/web-threads.ts';

function servicesFor(storage: Storage, picked: PickedFiles, { saveEntries }: Destinations): PageServices {
  return {
    read: (path) => storage.read(path),
    write: (path, bytes, options) => storage.write(path, bytes, options),
    append: (path, bytes) => storage.append(path, bytes),
    list: (folder) => storage.list(folder),
    stat: (path) => storage.stat(path),
    move: (from, to) => storage.move(from, to),
    remove: (path) => storage.remove(path),
    freeBytes: () => storage.freeBytes(),
    itemsAt: async (top) => picked.under(top).map(([, item]) => item),
    readPart: (path, offset) => chunkOf(picked.fileAt(path), offset),
    saveEntries,
  };
}

function hostFor(picked: PickedFiles): Host {
  return {
    kind: 'page',
    defaultFolder: DOWNLOADS,
    async choosePaths({ mode, start }) {
      if (mode === 'save') return [start.slice(start.lastIndexOf('/') + 1)];
      if (mode === 'folder') return [DOWNLOADS];
      const file = await pickFile();
      return file ? picked.hold([{ path: file.name, file }]).paths : [];
    },
    reveal: () => undefined,
    // The views hold the wake lock themselves.
    setActivity: () => undefined,
  };
}

const choosing: HandlerGroup = defineHandlers({ 'disk.choose': diskRequests['disk.choose'] }, ({ host }) => ({
  'disk.choose': (request) => host.choosePaths(request),
}));

/** Starts a station and its service in this page. */
export async function openPageHost(): Promise<PageHost> {
  const { storage, persistence } = await openStorage();
  const [picked, destinations] = [new PickedFiles(), new Destinations()];
  const station = new Station(storage, webThreads(servicesFor(storage, picked, destinations)), pageTasks, {
    maxParcelBytes: MAX_PARCEL_BYTES,
  });
  let deliver: (message: ToRenderer) => void = () => undefined;
  const service = new Service(station, pageFiles(station, picked), [screenHandlers, choosing]);
  const connection = service.connect(hostFor(picked), (message) => deliver(message));
  // A phone may end a hidden page without any further event, so progress is stored now.
  document.addEventListener('visibilitychange', () => void station.inbox.collector.flush());

  const installed = install();
  const host: PageHost = {
    send: (message) => connection.receive(message),
    listen: (listener) => {
      deliver = listener;
    },
    icon: ICON_URL,
    persistence,
    isFromFile: !location.protocol.startsWith('http'),
    maxParcelBytes: MAX_PARCEL_BYTES,
    startWorker,
    hold: (items) => picked.hold(items),
    chooseFolder: window.showDirectoryPicker && destinations.chooseFolder,
    openShareSheet: navigator.canShare?.({ files: [new File([''], 'a.txt', { type: 'text/plain' })] })
      ? destinations.openShareSheet
      : undefined,
    updates: installed?.updates,
  };
  void installed?.isLasting.then((isLasting) => {
    if (isLasting && persistence === 'evictable') host.persistence = 'lasting';
  });
  return host;
}
