// What Windows's disks and FAT refuse. tests/package/windows.test.ts repeats the faults on Windows's own Node.
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { packTar } from 'modern-tar';
import { expect, onTestFinished, test } from 'vitest';
import { produceFile, scratchOutput } from '../../../app/main/system/output.ts';
import { randomBytes, same } from '../../support/data.ts';
import { fileOf, signTar } from '../../support/parcels.ts';
import { cover } from '../../support/pictures.ts';
import { LONG } from '../../support/tags.ts';
import { withFaults } from '../../support/windows-faults.ts';
import { describeTree, filesUnder, lacks, workspace } from '../../support/workspace.ts';

async function succeeds(work, home, ...args) {
  const result = await work.aldis(home, args);
  expect(result.status, `${args.join(' ')}\n${result.stderr}`).toBe(0);
  return result.json;
}

async function serving(work, path) {
  const server = work.start('a', ['serve', path, '--host', '127.0.0.1', '--port', 0]);
  return ['fetch', (await server.printed(/127.0.0.1:\d+/))[0]];
}

test('a drive’s root takes every kind of output, while a scanner holds each new file', async () => {
  const work = workspace();
  const root = work.path('E');
  fs.mkdirSync(root);
  Object.assign(work.env, withFaults({ root, scanner: 3 }));
  const data = work.write('tree/data', randomBytes(3000));
  await succeeds(work, 'a', 'pack', work.path('tree'), '--out', `${root}/p.aldis`);
  await succeeds(work, 'b', 'receive', `${root}/p.aldis`, '--out', root);
  await succeeds(work, 'a', 'show', data, '--size', '400x400', '--seconds', 0.05, '--out', root);
  await succeeds(work, 'a', 'chunk', data, '--chunk-size', 2000, '--out', `${root}/`);
  await succeeds(work, 'a', 'fec', 'encode', data, '--out', work.path('data.fec'));
  await succeeds(work, 'b', 'receive', work.path('data.fec'), '--unverified', '--out', root);
  expect(describeTree(`${root}/tree`)).toEqual(describeTree(work.path('tree')));
  expect(filesUnder(root).filter((name) => name.includes('partial'))).toEqual([]);
  expect(filesUnder(work.path('b/inbox'))).toEqual([]);
});

test(
  'an update that meets an open file changes nothing, names the file, and works once it is closed',
  LONG,
  async () => {
    const work = workspace();
    for (const name of ['a', 'm', 'z']) work.write(`out/tree/${name}`, 'old');
    for (const name of ['a', 'b/new', 'm', 'z']) work.write(`tree/${name}`, 'new');
    const before = describeTree(work.path('out/tree')).children;
    const { fingerprint } = await succeeds(work, 'a', 'key', 'show');
    const update = [
      ...(await serving(work, work.path('tree'))),
      '--update',
      '--from',
      fingerprint,
      '--out',
      work.path('out'),
    ];
    // Windows gives away the first kind when asked, and the second only when it is too late. FAT has no links to keep.
    for (const faults of [
      { open: [work.path('out/tree/m')] },
      { reading: [work.path('out/tree/m')], fat: work.path() },
    ]) {
      Object.assign(work.env, withFaults(faults));
      expect(await work.aldis('b', update)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/Cannot update “.*tree.m”: .* Nothing was changed/),
      });
      expect(describeTree(work.path('out/tree')).children).toEqual(before);
    }
    Object.assign(work.env, withFaults({}));
    await succeeds(work, 'b', ...update);
    expect(describeTree(work.path('out/tree'))).toEqual(describeTree(work.path('tree')));
  },
);

test('links and times that FAT refuses are noted, and folders sent from Windows can be entered', async () => {
  const work = workspace();
  const entries = [
    { header: { name: 'd/', type: 'directory', size: 0, mode: 0o666, mtime: new Date(1e9) } },
    { header: { name: 'd/file', size: 4, mode: 0o666, mtime: new Date(1e9) }, body: 'text' },
    { header: { name: 'd/link', type: 'symlink', size: 0, linkname: 'file' } },
  ];
  const parcel = work.write('p.aldis', fileOf(await signTar(await packTar(entries), 3)));
  Object.assign(work.env, withFaults({ fat: work.path() }));
  expect((await succeeds(work, 'b', 'receive', parcel, '--out', work.path('out'))).notes).toEqual([
    expect.stringMatching(/would not take the times/),
    expect.stringMatching(/Left out “d.link”: this system cannot make its link/),
  ]);
  expect(filesUnder(work.path('out'))).toEqual(['d/file']);
  expect(fs.statSync(work.path('out/d')).mode & 0o777).toBe(0o777 & ~process.umask());
});

test.each(['ENOSPC', 'EFBIG'])('%s at 4 GiB is put down to FAT32, and elsewhere is not', async (code) => {
  const work = workspace();
  const failingAt = (size) =>
    produceFile(scratchOutput(work.path('big')), () => {
      fs.truncateSync(work.path(filesUnder(work.path())[0]), size);
      throw Object.assign(new Error(code), { code });
    });
  await expect(failingAt(2 ** 32 - 1)).rejects.toThrow(
    /big” is 4 GiB or more, which a FAT32 disk cannot hold/,
  );
  await expect(failingAt(2 ** 31)).rejects.toThrow(/disk is full|too large for this disk/);
  expect(filesUnder(work.path())).toEqual([]);
});

test('pictures are read and written at a long path, and under a name in brackets', LONG, async () => {
  const work = workspace();
  const deep = work.path('d'.repeat(150), 'e'.repeat(150));
  fs.mkdirSync(deep, { recursive: true });
  fs.writeFileSync(`${deep}/cover[1]`, await cover(200, 200).png().toBuffer());
  const data = work.write('data', randomBytes(3000));
  await succeeds(work, 'a', 'hide', data, '--cover', `${deep}/cover[1]`, '--out', `${deep}/hidden.png`);
  await succeeds(work, 'b', 'receive', `${deep}/hidden.png`, '--out', `${deep}/out`);
  expect(same(fs.readFileSync(`${deep}/out/data`), work.read('data'))).toBe(true);
});

test('a real exFAT disk takes a tree, an update, a parcel and a home', LONG, async ({ skip }) => {
  skip(
    lacks('mkfs.exfat', 'mount.exfat-fuse') || process.getuid?.() !== 0,
    'this needs root, exfatprogs and exfat-fuse',
  );
  const work = workspace();
  const stick = work.path('stick');
  fs.mkdirSync(stick);
  fs.truncateSync(work.write('image', ''), 2 ** 26);
  execFileSync('mkfs.exfat', [work.path('image')]);
  const mounted = spawnSync('mount', ['-t', 'exfat-fuse', '-o', 'loop', work.path('image'), stick]);
  skip(mounted.status !== 0, 'FUSE or loop devices are not available');
  onTestFinished(() => void execFileSync('umount', ['-l', stick]));

  for (const name of ['Same', 'same', 'a:b?', 'dot.', '遺言/key']) work.write(`tree/${name}`, name);
  fs.chmodSync(work.path('tree/遺言/key'), 0o600);
  fs.utimesSync(work.path('tree/Same'), 1_700_000_001, 1_700_000_001);
  fs.symlinkSync('same', work.path('tree/link'));
  const fetch = await serving(work, work.path('tree'));
  const { notes } = await succeeds(work, 'b', ...fetch, '--out', stick);
  expect(filesUnder(stick)).toEqual(
    ['Same', 'a_b_', 'dot_', 'same (2)', '遺言/key'].map((name) => `tree/${name}`),
  );
  expect(notes.join('\n')).toMatch(/keeps no permissions.*cannot make its link/s);
  expect(Math.abs(fs.statSync(`${stick}/tree/Same`).mtimeMs - 1_700_000_001_000)).toBeLessThanOrEqual(2000);

  const saved = describeTree(`${stick}/tree`);
  await succeeds(work, 'b', ...fetch, '--out', stick);
  fs.writeFileSync(`${stick}/tree/Same`, 'changed');
  await succeeds(work, 'b', ...fetch, '--update', '--out', stick);
  expect([fs.readdirSync(stick), describeTree(`${stick}/tree`)]).toEqual([['tree'], saved]);

  await succeeds(work, 'stick/home', 'pack', `${stick}/tree`, '--out', `${stick}/p.aldis`);
  await succeeds(work, 'stick/home', 'receive', `${stick}/p.aldis`, '--out', work.path('back'));
  expect(String(work.read('back/tree/遺言/key'))).toBe('遺言/key');
});
