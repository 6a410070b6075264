import { statSync } from 'node:fs';
import { sep } from 'node:path';
import type { Files } from '../../service/files.ts';
import type { Served } from '../../service/scope.ts';
import { Service } from '../../service/service.ts';
import { allCarriers } from '../carriers/registry.ts';
import { readRange, withFile } from '../system/disk/files.ts';
import type { DiskStation } from '../system/disk-station.ts';
import { outputTo, writeOutput } from '../system/output.ts';
import { Privacy } from '../system/privacy.ts';
import { diskSubject } from './disk-handlers.ts';
import { doctorSubject } from './doctor-handlers.ts';
import { keyTextInFile, writeBackup } from './key-files.ts';
import { readInputs } from './read-inputs.ts';

function userFiles(station: DiskStation): Files {
  const { home, tasks, backupsWritten } = station;
  return {
    separator: sep,
    withheld: backupsWritten,
    get leftovers(): string[] {
      return station.leftovers;
    },
    admit(paths, mayBeBackup): void {
      // A page chose the passphrase of each backup that it asked for, so reading one would give the page the private key.
      const privacy = new Privacy(home, mayBeBackup ? [] : backupsWritten);
      for (const path of paths) privacy.refuse(path);
    },
    read: (paths, options) =>
      readInputs(tasks, paths, { ...options, privacy: new Privacy(home, backupsWritten) }),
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

export async function diskSubjects(): Promise<Served<DiskStation>[]> {
  return [
    diskSubject,
    doctorSubject,
    ...(await Promise.all((await allCarriers()).map(({ subject }) => subject()))),
  ];
}

/** The service with this computer's files and every carrier. */
export async function openDiskService(station: DiskStation): Promise<Service<DiskStation>> {
  return new Service(station, userFiles(station), await diskSubjects());
}
