import * as fs from 'node:fs';
import { packTar } from 'modern-tar';
import { expect, test } from 'vitest';
import { outputTo, produceFiles } from '../../../../app/main/system/output.ts';
import { cancelled } from '../../../../core/errors.ts';
import { randomBytes } from '../../../support/data.ts';
import { pack, signTar } from '../../../support/parcels.ts';
import { diskHome } from '../../../support/stations.ts';
import { filesUnder, workspace } from '../../../support/workspace.ts';

test('saving overwrites nothing, and leaves nothing in the inbox', async () => {
  const work = workspace();
  const { feedAll, save } = await diskHome(work).open();
  const a = randomBytes(50_000);
  await feedAll(await pack({ a, b: 'one' }));
  await save();
  await feedAll(await pack({ a, b: 'two' }));
  const { notes } = await save();
  expect(filesUnder(work.path('out'))).toEqual(['a', 'b', 'b (2)']);
  expect(notes.join()).toMatch(/already there.*already exists/);
  expect(filesUnder(work.path('home/inbox'))).toEqual([]);
});

test('no entry is written outside the folder, through a link or otherwise', async () => {
  const work = workspace();
  work.write('outside/victim', 'untouched');
  const file = (name, mode = 0o644) => ({ header: { name, size: 4, mode }, body: 'evil' });
  const link = (name, linkname, type = 'symlink') => ({ header: { name, size: 0, type, linkname } });
  const entries = [
    file('../outside/victim'),
    file(work.path('outside/victim')),
    link('d/out', work.path('outside')),
    file('d/out/victim'),
    link('d/up', '../../outside'),
    link('d/here', '.'),
    link('d/chain', 'here/../..'),
    link('d/hard', work.path('outside/victim'), 'link'),
    link('top', 'outside'),
    { header: { name: 'd/device', size: 0, type: 'character-device' } },
    file('d/setuid', 0o6755),
    file('d/twice'),
    file('d/twice'),
    file('planted/victim'),
  ];
  fs.mkdirSync(work.path('out'));
  fs.symlinkSync(work.path('outside'), work.path('out/planted'));
  const { feedAll, save } = await diskHome(work).open();
  await feedAll(await signTar(await packTar(entries), entries.length));
  const { notes } = await save();

  expect(filesUnder(work.path('outside'))).toEqual(['victim']);
  expect(work.read('outside/victim').toString()).toBe('untouched');
  expect(fs.readdirSync(work.path('out')).sort()).toEqual(['d', 'planted', 'planted (2)']);
  expect(fs.readdirSync(work.path('out/d')).sort()).toEqual(['here', 'out', 'setuid', 'twice', 'twice (2)']);
  expect(fs.statSync(work.path('out/d/setuid')).mode & 0o7100).toBe(0o100);
  expect(notes.filter((note) => note.startsWith('Left out'))).toHaveLength(8);
});

test('a set of files that is stopped midway replaces none of an earlier set', async () => {
  const work = workspace();
  const outputs = [1, 2, 3].map((n) => outputTo(work.write(`set/v-${n}.pdf`, 'earlier'), work.path('home')));
  const writing = produceFiles(outputs, (sink, i) => {
    if (i === 2) throw cancelled();
    sink.write(Buffer.from('later'));
  });
  await expect(writing).rejects.toThrow('Cancelled.');
  expect(filesUnder(work.path('set')).map((name) => String(work.read(`set/${name}`)))).toEqual(
    outputs.map(() => 'earlier'),
  );
});
