import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { labObstacle, NetworkLab } from '../../../bench/network-lab.ts';
import { LONG } from '../../support/tags.ts';
import { lacks, workspace } from '../../support/workspace.ts';

const NETWORK = ['multicast', 'one-way', 'QUIC'];

test.skipIf(labObstacle() || lacks('ffmpeg'))(
  'doctor passes every carrier, with nothing on the wire and nothing left behind',
  LONG,
  async ({ onTestFinished }) => {
    const work = workspace();
    const lab = new NetworkLab(1);
    onTestFinished(() => lab.close());
    mkdirSync(work.path('tmp'));
    work.env.TMPDIR = work.path('tmp');
    const { status, stdout } = await work.start('home', ['doctor', '--json'], lab.on(0)).finished;
    const { checks, missing } = JSON.parse(stdout);
    expect(checks).toEqual(
      ['picture', 'paper', 'screen', 'video', 'file', ...NETWORK, 'other formats'].map((name) => ({
        name,
        ok: true,
        seconds: expect.any(Number),
        problem: null,
      })),
    );
    expect([status, missing, work.exists('home'), readdirSync(work.path('tmp'))]).toEqual([0, [], false, []]);
    // A new interface says a few words of IPv6 by itself. A sample is 300 kB.
    expect(lab.bytesSentBy(0)).toBeLessThan(3000);
  },
);

test.skipIf(labObstacle())(
  'doctor exits 1 and names each carrier that fails, with the cause',
  LONG,
  async () => {
    const { status, stdout, stderr } = await workspace().start('home', ['doctor'], ['unshare', '--net'])
      .finished;
    expect([status, stdout.match(/^FAILED .*/gm)]).toEqual([
      1,
      NETWORK.map((name) => expect.stringMatching(`${name} .* s  The loopback interface`)),
    ]);
    expect(stdout).toMatch(/^ok +paper +\d+\.\d s$/m);
    expect(stderr).toMatch(/3 of \d checks failed: multicast, one-way, QUIC/);
  },
);
