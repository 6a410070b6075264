// Against each release itself, built from its commit: the network protocols must keep working both ways.
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { CLI, startProgram } from '../../bench/harness.ts';
import { randomBytes, same } from '../support/data.ts';
import { LIMITS, ROOT } from '../support/stand-in.ts';
import { workspace } from '../support/workspace.ts';

/** Each is built with the present packages, which therefore keep what it imports, such as @noble/ed25519. */
const RELEASES = ['ff9472f'];
const isInHistory = (commit) => spawnSync('git', ['cat-file', '-e', commit], { cwd: ROOT }).status === 0;

describe.each(RELEASES)('release %s', (commit) => {
  let folder = '';
  beforeAll(() => {
    folder = fs.mkdtempSync(join(tmpdir(), 'aldis-release-'));
    if (!isInHistory(commit)) return;
    execFileSync('sh', ['-c', 'git archive "$0" | tar x -C "$1"', commit, folder], { cwd: ROOT });
    fs.symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    execFileSync(join(ROOT, 'node_modules/.bin/tsx'), ['scripts/build.ts'], { cwd: folder });
  });
  afterAll(() => fs.rmSync(folder, { recursive: true }));

  test.skipIf(!isInHistory(commit)).each([
    ['released', 'present'],
    ['present', 'released'],
  ])('a %s sender reaches a %s receiver, by QUIC and by multicast', async (sender, receiver) => {
    const work = workspace();
    const start = (version, ...args) => {
      const program = version === 'released' ? [join(folder, 'dist/aldis.js')] : ['--require', LIMITS, CLI];
      const started = startProgram([process.execPath, ...program, ...args], {
        ALDIS_HOME: work.path(version),
      });
      onTestFinished(() => void started.child.kill('SIGKILL'));
      return started;
    };
    const data = work.write('data', randomBytes(300_000));
    const { fingerprint } = JSON.parse((await start(sender, 'key', 'show', '--json').finished).stdout);
    const expectArrives = async (out, ...args) => {
      const { status, stderr } = await start(
        receiver,
        ...args,
        '--from',
        fingerprint,
        '--out',
        work.path(out),
      ).finished;
      expect(status, stderr).toBe(0);
      expect(same(work.read(`${out}/data`), work.read('data'))).toBe(true);
    };

    if (sender === 'present') {
      await start(sender, 'show', data, '--speed', 'film', '--seconds', '1.3', '--out', work.path('frames'))
        .finished;
      await expectArrives('seen', 'receive', work.path('frames'));
    }
    const [address] = await start(sender, 'serve', data, '--host', '127.0.0.1', '--port', '0').printed(
      /127.0.0.1:\d+/,
    );
    await expectArrives('fetched', 'fetch', address);
    if (process.platform !== 'linux') return;
    const link = ['--interface', 'lo', '--name', `released-${process.pid}`];
    start(sender, 'cast', data, ...link, '--seconds', '200');
    await expectArrives('heard', 'listen', ...link);
  });
});
