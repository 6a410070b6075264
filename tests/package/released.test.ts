import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { CLI, startProgram } from '../../bench/harness.ts';
import { buildRelease, isInHistory, RELEASES } from '../../bench/released.ts';
import { randomBytes, same } from '../support/data.ts';
import { LIMITS } from '../support/stand-in.ts';
import { workspace } from '../support/workspace.ts';

describe.each(RELEASES)('release %s', (commit) => {
  let folder = '';
  beforeAll(() => {
    folder = fs.mkdtempSync(join(tmpdir(), 'aldis-release-'));
    if (isInHistory(commit)) buildRelease(commit, folder);
  });
  afterAll(() => fs.rmSync(folder, { recursive: true }));

  test.skipIf(!isInHistory(commit)).each([
    ['released', 'present'],
    ['present', 'released'],
  ])('a %s sender reaches a %s receiver, by every network carrier and by file', async (sender, receiver) => {
    const work = workspace();
    const start = (version, ...args) => {
      const program = version === 'released' ? [join(folder, 'dist/aldis.js')] : ['--require', LIMITS, CLI];
      const started = startProgram([process.execPath, ...program, ...args], {
        ALDIS_HOME: work.path(version),
      });
      onTestFinished(() => void started.child.kill('SIGKILL'));
      return started;
    };
    const data = work.write('in/data', randomBytes(300_000));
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
      expect(same(work.read(`${out}/data`), work.read('in/data'))).toBe(true);
    };

    if (sender === 'present') {
      await start(sender, 'show', data, '--speed', 'film', '--seconds', '1.3', '--out', work.path('frames'))
        .finished;
      await expectArrives('seen', 'receive', work.path('frames'));
    }
    if (receiver === 'released') {
      const large = work.write('large', randomBytes(9_000_000));
      const packed = work.path('large.aldis');
      await start('present', 'pack', large, '--out', packed).finished;
      expect((await start(receiver, 'receive', packed, '--out', work.path('opened')).finished).status).toBe(
        0,
      );
      expect(same(work.read('opened/large'), work.read('large'))).toBe(true);
    }
    const [address] = await start(sender, 'serve', data, '--host', '127.0.0.1', '--port', '0').printed(
      /127.0.0.1:\d+/,
    );
    await expectArrives('fetched', 'fetch', address);
    if (process.platform !== 'linux') return;
    const link = ['--interface', 'lo', '--name', `released-${process.pid}`];
    // Large enough that release 34227b0 sends a lead-in, which the listener must pass over.
    work.write('in/data', randomBytes(4_500_000));
    start(sender, 'cast', data, ...link, '--seconds', '200');
    await expectArrives('heard', 'listen', ...link);

    work.write('in/data', randomBytes(300_000));
    const diode = ['--interface', 'lo', '--name', `diode-${process.pid}`, '--one-way'];
    const source =
      sender === 'present' ? ['--watch', dirname(data), '--passes', '100000', '--settle', '0.1'] : [data];
    start(sender, 'cast', ...source, ...diode, '--rate', '10', '--seconds', '200');
    if (receiver === 'released') await expectArrives('passed', 'listen', ...diode);
    else await start(receiver, 'listen', '--keep', ...diode, '--out', work.path('passed')).printed(/Saved/);
    expect(same(work.read('passed/data'), work.read('in/data'))).toBe(true);
  });
});
