import { statSync } from 'node:fs';
import { sep } from 'node:path';
import type { UserFiles } from '../../service/files.ts';
import type { HandlerGroup } from '../../service/scope.ts';
import { Service } from '../../service/service.ts';
import { allCarriers } from '../carriers/registry.ts';
import { readRange, withFile } from '../system/disk/files.ts';
import type { DiskStation } from '../system/disk-station.ts';
import { outputTo, writeOutput } from '../system/output.ts';
import { PrivatePaths } from '../system/private-paths.ts';
import { diskHandlers, doctorHandlers } from './handlers.ts';
import { keyTextInFile, writeBackup } from './key-files.ts';
import { readInputs } from './read-inputs.ts';

function userFiles(station: DiskStation): UserFiles {
  const { home, tasks, backupsWritten } = station;
  return {
    separator: sep,
    withheld: backupsWritten,
    get leftovers(): string[] {
      return station.leftovers;
    },
    requireAllowed(paths, mayBeBackup): void {
      // A page chose the passphrase of each backup that it asked for, so reading one would give the page the private key.
      const privatePaths = new PrivatePaths(home, mayBeBackup ? [] : backupsWritten);
      for (const path of paths) privatePaths.requireNotPrivate(path);
    },
    read: (paths, options) =>
      readInputs(tasks, paths, { ...options, privatePaths: new PrivatePaths(home, backupsWritten) }),
    keyText: (path, options) => keyTextInFile(tasks, path, options),
    open: async (path) => ({
      size: statSync(path).size,
      read: (offset, length) => withFile(path, 'r', (file) => readRange(file, offset, length)),
    }),
    write: (path, text, isPrivate) => writeOutput({ ...outputTo(path, home), isPrivate }, text),
    writeBackup: (path, passphrase, onPaper) =>
      writeBackup(station, outputTo(path, home), passphrase, onPaper),
  };
}

export async function desktopHandlerGroups(): Promise<HandlerGroup<DiskStation>[]> {
  return [
    diskHandlers,
    doctorHandlers,
    ...(await Promise.all((await allCarriers()).map(({ handlers }) => handlers()))),
  ];
}

/** The service with this computer's files and every carrier. */
export async function openDesktopService(station: DiskStation): Promise<Service<DiskStation>> {
  return new Service(station, userFiles(station), await desktopHandlerGroups());
}
