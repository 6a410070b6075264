// A browser gives a page the bytes of a dropped file but not its path, so they are copied to the outbox.

import { appendFileSync, readdirSync, utimesSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import { splitPath } from '../../../core/parcel/names.ts';
import { quote } from '../../../core/text.ts';
import { makeFolder, makePrivateFolder, remove, setTime } from '../disk.ts';
import type { Handlers, Scope } from './handlers.ts';

export function uploadHandlers({ station, onClose }: Scope): Handlers<'upload'> {
  const root = station.outbox.scratch();
  const folderOf = (batch: string): string => makePrivateFolder(join(root, batch));
  onClose(() => remove(root));
  return {
    'upload.write': ({ batch, path, mtime, bytes }) => {
      const names = splitPath(path);
      if (!names || names.some((name) => name.includes(sep)))
        throw new AldisError('usage', `${quote(path)} is not a relative path.`);
      const target = join(folderOf(batch), ...names);
      makeFolder(bytes ? dirname(target) : target);
      if (bytes) appendFileSync(target, bytes);
      setTime(() => utimesSync(target, new Date(), new Date(mtime)));
    },
    'upload.paths': ({ batch }) => readdirSync(folderOf(batch)).map((name) => join(root, batch, name)),
    'upload.discard': ({ batch }) => remove(join(root, batch)),
  };
}
