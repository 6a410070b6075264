import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { randomBytes } from '../../support/data.ts';
import { LONG } from '../../support/tags.ts';
import { describeTree, filesUnder, workspace } from '../../support/workspace.ts';

const canMount = spawnSync('unshare', ['-m', 'mount', '-t', 'tmpfs', 'tmpfs', '/mnt']).status === 0;

const JITTER_MS = 80;
const KILLS = 200;

async function packed() {
  const work = workspace();
  for (let i = 0; i < 40; i++) work.write(`tree/d${i % 4}/f${i}`, randomBytes(100_000, i));
  await work.aldis('a', ['pack', work.path('tree'), '--out', work.path('p.aldis')]);
  return {
    work,
    tree: describeTree(work.path('tree')),
    args: ['receive', work.path('p.aldis'), '--out', work.path('out')],
  };
}

async function waitFor(hasHappened, child) {
  for (; child.exitCode === null; await sleep(5)) {
    try {
      if (hasHappened()) return;
    } catch {
      // A file went while it was being listed.
    }
  }
}

function mountSmallDisk(path, size) {
  fs.mkdirSync(path, { recursive: true });
  execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${size}`, 'tmpfs', path]);
  onTestFinished(() => void execFileSync('umount', ['-l', path]));
  return (options) => execFileSync('mount', ['-o', `remount,${options}`, path]);
}

test('killed 200 times while receiving and saving, it loses no verified block and leaves no partial file', {
  ...LONG,
  timeout: 1_800_000,
}, async () => {
  const { work, tree, args } = await packed();
  const random = seededRandom(9);
  const blocks = () => filesUnder(work.path('b/inbox/blocks')).filter((name) => !name.startsWith('.'));
  const killed = { receiving: 0, saving: 0 };
  const rarest = () => Math.min(killed.receiving, killed.saving);
  for (let kills = 0; kills < KILLS || (rarest() <= 5 && kills < 4 * KILLS); ) {
    fs.rmSync(work.path('out'), { recursive: true, force: true });
    const before = blocks();
    const { child, finished } = work.start('b', args);
    // It aims by what has happened on disk, since a busy machine keeps no timetable.
    const landmarks = [
      () => filesUnder(work.path('b/inbox/leases')).some((name) => name.includes(`-${child.pid}-`)),
      () => blocks().length > before.length,
      () => work.exists('out'),
      () => filesUnder(work.path('b/inbox/staging')).some((name) => name.includes(`-${child.pid}-`)),
      () => work.exists('out/tree'),
    ];
    await waitFor(landmarks[Math.floor(random() * landmarks.length)], child);
    await sleep(random() ** 2 * JITTER_MS);
    child.kill('SIGKILL');
    const { status, stderr } = await finished;
    expect([null, 0], stderr).toContain(status);
    if (status === null) {
      kills++;
      killed[work.exists('out') ? 'saving' : 'receiving']++;
    }
    const delivered = work.exists('out') ? fs.readdirSync(work.path('out')) : [];
    if (delivered.length === 0) expect(blocks()).toEqual(expect.arrayContaining(before));
    else expect([delivered, describeTree(work.path('out/tree'))]).toEqual([['tree'], tree]);
  }
  expect(rarest()).toBeGreaterThan(5);
  expect((await work.aldis('b', args)).status).toBe(0);
  expect(filesUnder(work.path('b/inbox'))).toEqual([]);
});

test('two copies receiving one parcel into one home and folder leave one whole copy', LONG, async () => {
  const { work, tree, args } = await packed();
  for (let round = 0; round < 3; round++) {
    fs.rmSync(work.path('out'), { recursive: true, force: true });
    const results = await Promise.all([work.aldis('b', args), work.aldis('b', args)]);
    const statuses = results.map(({ status }) => status).sort();
    expect(statuses, results.map(({ stderr }) => stderr).join()).toEqual([0, 0]);
    expect([fs.readdirSync(work.path('out')), describeTree(work.path('out/tree'))]).toEqual([['tree'], tree]);
  }
});

test.skipIf(!canMount)(
  'a full or read-only destination gets a clear error and keeps the progress',
  LONG,
  async () => {
    const { work, tree, args } = await packed();
    const remount = mountSmallDisk(work.path('out'), '1m');
    expect(await work.aldis('b', args)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/needs 4.\d MB, but the disk .* has only/),
    });
    const [{ id }] = (await work.aldis('b', ['inbox'])).json.transfers;
    const save = () => work.aldis('b', ['inbox', 'save', id, '--out', work.path('out')]);
    remount('size=20m,nr_inodes=20');
    expect((await save()).stderr).toMatch(/the disk is full/);
    expect(fs.readdirSync(work.path('out'))).toEqual([]);
    remount('ro,nr_inodes=1000');
    expect((await save()).stderr).toMatch(/read-only/);
    remount('rw');
    expect((await save()).status).toBe(0);
    expect([fs.readdirSync(work.path('out')), describeTree(work.path('out/tree'))]).toEqual([['tree'], tree]);
  },
);

test.skipIf(!canMount)(
  'a parcel larger than the inbox’s disk is refused at once, and fits when there is room',
  LONG,
  async () => {
    const { work, args } = await packed();
    const remount = mountSmallDisk(work.path('b'), '2m');
    expect(await work.aldis('b', args)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/has only .* free|disk is full/),
    });
    remount('size=30m');
    expect((await work.aldis('b', args)).status).toBe(0);
  },
);
