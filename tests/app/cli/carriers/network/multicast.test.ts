import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { LAB_INTERFACE, labObstacle, NetworkLab } from '../../../../../bench/network-lab.ts';
import { randomBytes, same } from '../../../../support/data.ts';
import { LONG } from '../../../../support/tags.ts';
import { filesUnder, workspace } from '../../../../support/workspace.ts';

const obstacle = labObstacle();
const LINK = ['--interface', LAB_INTERFACE, '--name', 'share'];

function setUp(size) {
  const work = workspace();
  const lab = new NetworkLab(3);
  onTestFinished(() => lab.close());
  const content = randomBytes(size);
  work.write('data', content);
  return {
    work,
    lab,
    cast: (...flags) =>
      work.start('h0', ['cast', work.path('data'), ...LINK, '--seconds', 300, ...flags], lab.on(0)),
    listen: (host, ...flags) =>
      work.start(
        `h${host}`,
        ['listen', ...LINK, '--out', work.path(`out${host}`), '--timeout', 300, '--json', ...flags],
        lab.on(host),
      ),
    hasBlocks: (host) =>
      expect.poll(() => filesUnder(work.path(`h${host}/inbox/blocks`)).length).toBeGreaterThan(2),
    async expectSaved(host, { finished }) {
      const { status, stdout, stderr } = await finished;
      expect(status, stderr).toBe(0);
      expect(same(work.read(`out${host}/data`), content)).toBe(true);
      return JSON.parse(stdout);
    },
  };
}

describe.skipIf(obstacle)(
  `multicast between network namespaces${obstacle ? ` (skipped: ${obstacle})` : ''}`,
  () => {
    test.each([[[]], [['--ipv6']]])('two receivers finish through loss %j', LONG, async (flags) => {
      const { lab, cast, listen, expectSaved } = setUp(10_000_000);
      lab.setLoss(1, 0.05);
      lab.setLoss(2, 0.2);
      const receivers = [listen(1, ...flags), listen(2, ...flags)];
      cast(...flags);
      await Promise.all(receivers.map((receiver, i) => expectSaved(i + 1, receiver)));
    });

    test('a one-way receiver puts no datagram on the wire', LONG, async () => {
      const { lab, cast, listen, expectSaved, hasBlocks } = setUp(20_000_000);
      lab.setLoss(1, 0.2);
      const receiver = listen(1, '--one-way');
      cast('--one-way', '--rate', 60);
      await hasBlocks(1);
      expect(NetworkLab.datagramsSentBeside(receiver.child.pid)).toBe(0);
      await expectSaved(1, receiver);
    });

    test('a transfer outlasts a cut link, a killed sender and a killed receiver', LONG, async () => {
      const { lab, cast, listen, expectSaved, hasBlocks } = setUp(20_000_000);
      const [first, second] = [listen(1), listen(2)];
      const sender = cast('--rate', 30);
      await hasBlocks(2);
      for (const host of [0, 1]) lab.setPlugged(host, false);
      await sleep(1000);
      for (const host of [0, 1]) lab.setPlugged(host, true);
      await sleep(500);
      for (const { child } of [sender, second]) child.kill('SIGKILL');
      cast();
      await expectSaved(1, first);
      expect((await expectSaved(2, listen(2))).bytesReceived).toBeLessThan(20_000_000);
    });

    test(
      'the wrong sender is status 4, silence is status 3, and an interface is never guessed',
      LONG,
      async () => {
        const { work, lab, cast, listen } = setUp(100_000);
        expect((await listen(1, '--timeout', 0.5).finished).status).toBe(3);
        await cast().printed(/Sharing/);
        expect((await listen(1, '--timeout', 3, '--from', 'a'.repeat(40)).finished).status).toBe(4);
        const listed = await work.start(
          'h2',
          ['listen', '--interface', LAB_INTERFACE, '--list', '--json'],
          lab.on(2),
        ).finished;
        expect(JSON.parse(listed.stdout).shares).toMatchObject([{ alias: 'share' }]);
        const twoCards = [
          'unshare',
          '-n',
          'sh',
          '-c',
          'ip link add name one type veth peer name two && for i in one two; do ip link set $i up; ip address add 10.9.0.1/24 dev $i; done && exec "$@"',
          'sh',
        ];
        expect(
          await work.start('h0', ['cast', work.path('data'), '--seconds', 1], twoCards).finished,
        ).toMatchObject({ status: 2, stderr: expect.stringMatching(/Choose a network interface/) });
      },
    );
  },
);
