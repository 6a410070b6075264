import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { filesOnDisk } from '../../../../app/main/system/spool-task.ts';
import { writeTar } from '../../../../core/parcel/tar.ts';
import { randomBytes } from '../../../support/data.ts';
import { workspace } from '../../../support/workspace.ts';

test.each([
  ['grows', (path) => fs.appendFileSync(path, 'more'), /changed/],
  ['shrinks', (path) => fs.truncateSync(path, 1_500_000), /changed/],
  ['is rewritten in place', (path) => fs.writeFileSync(path, 'x', { flag: 'r+' }), /changed/],
  ['vanishes', (path) => fs.rmSync(path), /vanished/],
])('a file that %s while it is read gives an error', async (_name, change, message) => {
  const work = workspace();
  const path = work.write('file', randomBytes(3_000_000));
  fs.utimesSync(path, 1000, 1000);
  const read = async () => {
    let chunks = 0;
    for await (const _chunk of writeTar(filesOnDisk(work.path('home')).walk(path, 'file')))
      if (++chunks === 2) change(path);
  };
  await expect(read()).rejects.toThrow(message);
});

test('the home is left out of a folder that holds it, with a note', () => {
  const work = workspace();
  work.write('all/home/keys/identity.json', 'secret');
  work.write('all/letter', 'text');
  fs.symlinkSync(work.path('all'), work.path('alias'));
  const notes = [];
  const entries = [
    ...filesOnDisk(work.path('alias/home')).walk(work.path('all'), 'all', (note) => notes.push(note)),
  ];
  expect(entries.map(({ path }) => path)).toEqual(['all', 'all/letter']);
  expect(notes[0]).toMatch(/private key/);
});
