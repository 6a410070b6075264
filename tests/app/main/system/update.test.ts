import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Download, policyForUpdate } from '../../../../app/main/carriers/network/receive/download.ts';
import { DiskStation } from '../../../../app/main/system/disk-station.ts';
import { fingerprintOf } from '../../../../core/identity/fingerprint.ts';
import { entryFromBytes } from '../../../../core/parcel/entry.ts';
import { packParcel } from '../../../../core/parcel/pack.ts';
import { alice, mallory, manifestIn } from '../../../support/parcels.ts';
import { filesUnder, workspace } from '../../../support/workspace.ts';

const ALICE = { fingerprint: fingerprintOf(alice.publicKeys) };

function mirror() {
  const work = workspace();
  const station = new DiskStation(work.path('all/home'));
  onTestFinished(() => station.close());
  /** A number stands for a folder of that mode. */
  async function arrive(files, options) {
    const entries = Object.entries(files).map(([path, content]) =>
      typeof content === 'number'
        ? { ...entryFromBytes(path, new Uint8Array(0)), type: 'directory', mode: content }
        : entryFromBytes(path, Buffer.from(content)),
    );
    const blocks = await packParcel(entries, { identity: alice, time: 100, ...options });
    return (await station.openInbox()).acceptManifest(manifestIn(blocks), blocks.at(-1).read());
  }
  return {
    work,
    station,
    save: async (files, options = {}) =>
      station.delivery.save(await arrive(files, options), work.path('out'), { policy: 'anyone' }),
    async update(files, { from = 'anyone', folder = 'out', ...options } = {}) {
      const policy = await policyForUpdate(station, work.path(folder), from);
      const download = new Download(station, await arrive(files, options), null);
      return download.update(work.path(folder), { policy });
    },
  };
}

test('without a named sender, a key may touch only what it sent before', async () => {
  const { work, save, update } = mirror();
  await save({ 'site/page': '1', 'site/dropped': '1' });
  await save({ gift: 'x' }, { identity: mallory });
  work.write('out/site/mine', 'mine');
  await expect(update({ 'install.sh': 'x' }, { identity: mallory })).rejects.toThrow(
    '“install.sh” did not come from',
  );
  await expect(update({ 'site/page': '2', 'site/mine': 'theirs' })).rejects.toThrow(
    '“site/mine” did not come from',
  );
  expect(filesUnder(work.path('out')).map((name) => String(work.read(`out/${name}`)))).toEqual([
    'x',
    '1',
    'mine',
    '1',
  ]);

  await update({ 'site/page': '2', 'site/new': '2' });
  await update({ 'site/new': '3', 'site/dropped': '3' });
  await update({ 'site/mine': 'theirs', other: 'x' }, { from: ALICE });
  expect(['new', 'dropped', 'mine'].map((name) => String(work.read(`out/site/${name}`)))).toEqual([
    '3',
    '3',
    'theirs',
  ]);
  expect(filesUnder(work.path('all/home/provenance')).filter((name) => name.endsWith('.paths'))).toHaveLength(
    1,
  );
});

test('folders take their new modes', async () => {
  const { work, save, update } = mirror();
  await save({ site: 0o755, 'site/keys': 0o755 });
  await update({ site: 0o750, 'site/keys': 0o700 });
  expect(['site', 'site/keys'].map((name) => fs.statSync(work.path('out', name)).mode & 0o777)).toEqual([
    0o750 & ~process.umask(),
    0o700,
  ]);
});

test.each([
  ['renamed', (from, to) => fs.renameSync(from, to)],
  [
    'moved to another disk',
    (from, to) => [fs.cpSync(from, to, { recursive: true }), fs.rmSync(from, { recursive: true })],
  ],
])('a folder that is %s still refuses a replay', async (_how, move) => {
  const { work, save, update } = mirror();
  await save({ 'site/page': 'new' }, { time: 200 });
  move(work.path('out'), work.path('moved'));
  await expect(update({ 'site/page': 'old' }, { from: ALICE, folder: 'moved' })).rejects.toThrow(
    'older than the last one applied',
  );
  await update({ 'site/page': 'newer' }, { from: ALICE, folder: 'moved', time: 300 });
  expect(String(work.read('moved/site/page'))).toBe('newer');
});

test('a record that release 0.1 wrote still holds', async () => {
  const { work, update } = mirror();
  const folder = work.path('out');
  work.write('out/site/page', 'old');
  work.write(
    `all/home/provenance/${createHash('sha256').update(folder).digest('hex').slice(0, 32)}.json`,
    JSON.stringify({ version: 1, folder, entries: [{ name: 'site', signer: ALICE.fingerprint, time: 150 }] }),
  );
  await expect(update({ 'site/page': 'older' })).rejects.toThrow('older than the last one applied');
  await update({ 'site/other': 'x' }, { time: 200 });
  await update({ 'site/page': 'new' }, { time: 300 });
  expect(String(work.read('out/site/page'))).toBe('new');
});

test('an update of a folder that holds the home does not reach the key', async () => {
  const { work, station, update } = mirror();
  const { fingerprint } = await station.keyring.own.describe();
  await expect(update({ 'all/home/keys/identity.json': '{}' }, { from: ALICE, folder: '.' })).rejects.toThrow(
    'is private',
  );
  expect([
    (await station.keyring.own.describe()).fingerprint,
    work.exists('all/home/keys/identity.json'),
  ]).toEqual([fingerprint, true]);
});
