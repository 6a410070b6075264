import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import { drawText } from '../../../core/qr/draw.ts';
import { withQuietZone } from '../../../core/qr/image.ts';
import { quote } from '../../../core/text.ts';
import { diskRequests, type FolderListing } from '../../contract/disk.ts';
import { doctorRequests } from '../../contract/doctor.ts';
import { defineHandlers, type HandlerGroup } from '../../service/scope.ts';
import { imageTasks } from '../images/tasks.ts';
import type { DiskStation } from '../system/disk-station.ts';
import { numberedOutputs, outputTo } from '../system/output.ts';
import { diagnose } from './doctor.ts';
import { writePortablePage } from './portable-page.ts';

const MAX_LISTED = 2000;

/** Lists the nearest folder that exists, so that a new folder's name can be typed. */
function listFolder(wanted: string): FolderListing {
  let path = resolve(wanted);
  while (!statSync(path, { throwIfNoEntry: false })?.isDirectory() && dirname(path) !== path)
    path = dirname(path);
  const entries = readdirSync(path, { withFileTypes: true })
    .filter((entry) => !entry.name.startsWith('.'))
    .map((entry) => {
      const child = join(path, entry.name);
      const isFolder = entry.isDirectory() || (entry.isSymbolicLink() && existsSync(child + sep));
      return { name: entry.name, path: child, isFolder };
    })
    .sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || a.name.localeCompare(b.name));
  return {
    path,
    parent: dirname(path) === path ? null : dirname(path),
    entries: entries.slice(0, MAX_LISTED),
  };
}

export const diskHandlers: HandlerGroup<DiskStation> = defineHandlers(diskRequests, ({ station, host }) => ({
  'disk.choose': (request) => host.choosePaths(request),
  'disk.list': ({ path }) => listFolder(path),
  'disk.existing': ({ path, count }) =>
    numberedOutputs(outputTo(path, station.home), count).flatMap((each) =>
      existsSync(each.path) ? each.path : [],
    ),
  'disk.savePage': ({ path }) => writePortablePage(outputTo(path, station.home)),
  'disk.reveal': ({ path }) => {
    if (!existsSync(path)) throw new AldisError('io', `${quote(path)} is no longer there.`);
    host.reveal(resolve(path));
  },
}));

export const doctorHandlers: HandlerGroup = defineHandlers(doctorRequests, ({ station }) => ({
  'doctor.run': (_, job) => diagnose(job),
  'doctor.picture': (_, job) => station.run(imageTasks.lumaAsPng, withQuietZone(drawText('ALDIS', 'L')), job),
}));
