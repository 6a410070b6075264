import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { DiskStation } from '../../../../app/main/system/disk-station.ts';
import { outputTo, writeOutput } from '../../../../app/main/system/output.ts';
import { randomBytes, same } from '../../../support/data.ts';
import { fileOf, pack } from '../../../support/parcels.ts';
import { cover } from '../../../support/pictures.ts';
import { connectPage } from '../../../support/service-client.ts';
import { LONG } from '../../../support/tags.ts';
import { filesUnder, workspace } from '../../../support/workspace.ts';

vi.mock('node:fs', { spy: true });

const sending = (...paths) => ({ source: { paths }, encryption: null });

async function openPage() {
  const work = workspace();
  const page = await connectPage(work.path('all/home'));
  const { own } = await page.call('keys.list');
  return { work, ...page, own, identity: work.path('all/home/keys/identity.json') };
}

test('no request reads, sends or replaces what is private, by any path or link', async () => {
  const { work, request, call, identity } = await openPage();
  const before = fs.readFileSync(identity);
  fs.mkdirSync(work.path('links'));
  fs.symlinkSync(identity, work.path('links/soft.mp4'));
  fs.mkdirSync(work.path('all/home/keys/contacts'));
  fs.symlinkSync(work.path('all/home/keys/contacts'), work.path('links/folder'));
  fs.linkSync(identity, work.path('links/hard'));
  await call('send.prepare', { source: { text: 'hello' }, encryption: null });
  for (const path of [
    identity,
    work.path('links/soft.mp4'),
    work.path('links/hard'),
    `${work.path('links/folder')}/../identity.json`,
    work.path('links/folder/new.json'),
    work.path('all/home/outbox'),
    work.path('all/home/provenance/not-yet'),
  ]) {
    for (const [method, params] of [
      ['keys.readCard', { path }],
      ['send.prepare', sending(path)],
      ['receive.files', { paths: [path] }],
      ['picture.plan', { covers: [path] }],
      ['disk.list', { path }],
      ['file.save', { path }],
      ['keys.exportPublic', { path }],
      ['foreign.write', { path: work.path('x.png'), cover: path }],
    ])
      expect((await request(method, params)).failure?.message, `${method} ${path}`).toMatch(/is private/);
  }
  expect(await call('send.prepare', sending(work.path('all'), work.path('links')))).toMatchObject({
    entryCount: 4,
    notes: expect.arrayContaining(
      ['all/home', 'links/hard'].map((name) => expect.stringMatching(`^Left out “${name}”`)),
    ),
  });
  expect((await call('receive.files', { paths: [work.path('links')] })).notes.join()).toMatch(
    /hard”: it is Aldis’s own.*soft.mp4”: it is Aldis’s own/,
  );
  expect(fs.readFileSync(identity)).toEqual(before);
});

test('a key file gives up its key and nothing else, and a parcel cannot be saved into the home', async () => {
  const { work, request, call, own } = await openPage();
  expect(
    (await call('keys.readCard', { path: work.write('mail', `my PIN is 1234\n${own.card}\nbye`) })).key,
  ).toBe(own.card);
  const parcel = work.write('p.aldis', fileOf(await pack({ 'settings.json': '{"version":1}' })));
  const [id] = (await call('receive.files', { paths: [parcel] })).parcels;
  fs.rmSync(work.path('all/home/settings.json'), { force: true });
  expect(
    (await request('inbox.salvage', { id, folder: work.path('all/home/keys') })).failure.message,
  ).toMatch(/is private/);
  expect((await request('inbox.save', { id, folder: work.path('all/home') })).failure.message).toMatch(
    /settings.json” is private/,
  );
});

test('a page cannot send the backup that it has just had written, nor replace it', LONG, async () => {
  const { work, request, call } = await openPage();
  for (const name of ['backup.age', 'backup.pdf']) {
    const path = work.path('backups', name);
    await call('keys.exportBackup', { path, passphrase: 'known to the page', onPaper: name.endsWith('pdf') });
    expect(fs.statSync(path).mode & 0o077).toBe(0);
    expect((await request('send.prepare', sending(path))).failure.message).toMatch(/is private/);
    await expect(writeOutput(outputTo(path, work.path('other')), 'x')).rejects.toThrow(
      'holds a private key or its backup',
    );
  }
  expect((await call('send.prepare', sending(work.path('backups')))).entryCount).toBe(1);
  expect(
    await call('keys.importBackup', {
      path: work.path('backups/backup.age'),
      passphrase: 'known to the page',
    }),
  ).toBeNull();
});

test('a dropped secret is never in the clear in the home, and it arrives private', async () => {
  const { work, call, own } = await openPage();
  const secret = randomBytes(3000);
  const batch = crypto.randomUUID();
  for (const bytes of [secret.subarray(0, 1001), secret.subarray(1001)])
    await call('upload.write', { batch, path: 'dot-ssh/id_ed25519', mtime: 1e12, bytes });
  const paths = await call('upload.paths', { batch });
  // The app packs first, and only then asks about encryption.
  for (const [encryption, name, mode] of [
    [null, 'plain.aldis', 0o600],
    [{ to: [own.fingerprint] }, 'sealed.aldis', 0o666 & ~process.umask()],
  ]) {
    await call('send.prepare', { source: { paths }, encryption });
    await call('file.save', { path: work.path(name) });
    const telling = filesUnder(work.path('all/home/outbox')).filter(
      (file) => file.includes('ssh') || work.read(`all/home/outbox/${file}`).includes(secret.subarray(0, 32)),
    );
    expect([telling, fs.statSync(work.path(name)).mode & 0o777]).toEqual([[], mode]);
  }
  const [id] = (await call('receive.files', { paths: [work.path('sealed.aldis')] })).parcels;
  await call('inbox.save', { id, folder: work.path('out') });
  expect(same(work.read('out/dot-ssh/id_ed25519'), secret)).toBe(true);
  const { mode, mtimeMs } = fs.statSync(work.path('out/dot-ssh/id_ed25519'));
  expect([mode & 0o777, mtimeMs, fs.statSync(work.path('out/dot-ssh')).mode & 0o777]).toEqual([
    0o600, 1e12, 0o700,
  ]);
});

test('shares are previewed and saved without a copy in the home', async () => {
  const { work, call } = await openPage();
  await call('send.prepare', { source: { text: 'a seed' }, encryption: null });
  await call('paper.build', { density: 'standard', title: '', paper: 'a4', shares: { needed: 2, total: 2 } });
  const [first, second] = [
    await call('paper.page', { page: 0, dpi: 40 }),
    await call('paper.page', { page: 1, dpi: 40 }),
  ];
  expect(same(first, second)).toBe(false);
  expect(await call('paper.save', { path: work.path('vault.pdf') })).toEqual(
    [1, 2].map((n) => work.path(`vault-${n}.pdf`)),
  );
  expect(filesUnder(work.path('all')).filter((name) => work.read(`all/${name}`).includes('%PDF'))).toEqual(
    [],
  );
});

test('in the app too, an output replaces no source, cover or pipe', async () => {
  const { work, request, call } = await openPage();
  const inside = work.write('docs/report', randomBytes(20_000));
  const covers = [work.path('cat-2.png'), work.path('other.png')];
  for (const path of covers) await cover(180, 180).toFile(path);
  await call('send.prepare', sending(work.path('docs')));
  for (const [method, params, reason] of [
    ['file.save', { path: inside }, /inside a folder that is being read/],
    ['picture.hide', { covers, path: work.path('cat.png') }, /cat-2.png”: it is one of the input files/],
    ['history.export', { path: '/dev/null' }, /a pipe or a device/],
  ])
    expect((await request(method, params)).failure?.message).toMatch(reason);
  expect(work.exists('cat-1.png')).toBe(false);
});

/** The folders that were synced after the last file was put in place. */
async function foldersSynced(act) {
  vi.clearAllMocks();
  await act();
  const callsOf = ({ mock }) =>
    mock.calls.map(([first], i) => ({
      first,
      at: mock.invocationCallOrder[i],
      result: mock.results[i].value,
    }));
  const placedAt = Math.max(...[fs.renameSync, fs.linkSync].flatMap(callsOf).map(({ at }) => at));
  return callsOf(fs.fsyncSync)
    .filter(({ at }) => at > placedAt)
    .map(
      (sync) =>
        callsOf(fs.openSync).findLast(({ at, result }) => at < sync.at && result === sync.first).first,
    );
}

test.skipIf(process.platform === 'win32')(
  'a new key and an output are followed by a sync of their folder',
  async () => {
    const work = workspace();
    expect(await foldersSynced(() => new DiskStation(work.path('home')).keyring.own.describe())).toContain(
      work.path('home/keys'),
    );
    expect(
      await foldersSynced(() => writeOutput(outputTo(work.path('new/file'), work.path('home')), 'x')),
    ).toContain(work.path('new'));
  },
);

test('listing contacts reads the history once, however many are known only by fingerprint', async () => {
  const home = workspace().path('home');
  const { contacts } = new DiskStation(home).keyring;
  for (const digit of '12345') await contacts.trust(digit.repeat(40), `Contact ${digit}`);
  vi.mocked(fs.readFileSync).mockClear();
  expect(await contacts.list()).toHaveLength(5);
  expect(
    vi.mocked(fs.readFileSync).mock.calls.filter(([path]) => path === join(home, 'history.jsonl')),
  ).toHaveLength(1);
});
