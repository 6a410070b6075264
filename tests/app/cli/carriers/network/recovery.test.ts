import { execFileSync } from 'node:child_process';
import { describe, expect, onTestFinished, test } from 'vitest';
import { LAB_INTERFACE, labObstacle, NetworkLab } from '../../../../../bench/network-lab.ts';
import { soak } from '../../../../../bench/soak.ts';
import { randomBytes, same } from '../../../../support/data.ts';
import { LONG } from '../../../../support/tags.ts';
import { filesUnder, workspace } from '../../../../support/workspace.ts';

const obstacle = labObstacle();
const LINK = ['--interface', LAB_INTERFACE, '--name', 'share'];

function setUp(hosts = 2, size = 200_000) {
  const work = workspace();
  const lab = new NetworkLab(hosts);
  onTestFinished(() => lab.close());
  const data = work.write('data', randomBytes(size));
  const on = (host, ...args) => work.start(`h${host}`, args, lab.on(host));
  return {
    work,
    lab,
    data,
    on,
    listen: (host, ...flags) =>
      on(host, 'listen', '--out', work.path(`out${host}`), '--timeout', 200, ...flags),
    async expectSaved(host, { finished }) {
      const { status, stderr } = await finished;
      expect(status, stderr).toBe(0);
      expect(same(work.read(`out${host}/data`), work.read('data'))).toBe(true);
    },
  };
}

describe.skipIf(obstacle)('in network namespaces', () => {
  test('both ends wait for a link, and outlast a new address and a replugged adapter', LONG, async () => {
    const { lab, on, data, listen, expectSaved } = setUp();
    for (const host of [0, 1]) lab.ip(host, `link set ${LAB_INTERFACE} down`);
    const listener = listen(1, ...LINK, '--one-way');
    const sender = on(0, 'cast', data, ...LINK, '--one-way', '--rate', 2, '--seconds', 200);
    await Promise.all([listener, sender].map(({ printed }) => printed(/Waiting for the link/)));
    lab.setLoss(1, 1);
    for (const host of [0, 1]) lab.ip(host, `link set ${LAB_INTERFACE} up`);
    await Promise.all([listener, sender].map(({ printed }) => printed(/The link is up/)));
    lab.ip(0, `address del ${lab.addressOf(0)}/24 dev ${LAB_INTERFACE}`);
    await sender.printed(/has no IPv4 address/);
    lab.ip(0, `address add 10.77.0.99/24 dev ${LAB_INTERFACE}`);
    lab.ip(1, `link delete ${LAB_INTERFACE}`);
    lab.addAdapter(1);
    lab.setLoss(1, 0);
    await expectSaved(1, listener);
  });

  test('a receiver with only IPv6 is served, and a small MTU and a firewall are named', LONG, async () => {
    const { lab, on, data, listen, expectSaved } = setUp(3);
    lab.ip(1, `address del ${lab.addressOf(1)}/24 dev ${LAB_INTERFACE}`);
    lab.ip(2, `link set ${LAB_INTERFACE} mtu 1280`);
    lab.filterInput(0, 'udp dport 42425 drop');
    const [onlyIpv6, narrow] = [listen(1, ...LINK), listen(2, ...LINK)];
    on(0, 'cast', data, ...LINK, '--seconds', 200);
    await Promise.all([onlyIpv6.printed(/firewall.*42425/), narrow.printed(/MTU.*--mtu 1280/)]);
    lab.filterInput(0, '');
    await expectSaved(1, onlyIpv6);
  });

  test(
    'unicast names a neighbour that cannot answer, claims nothing meanwhile, and ends after its passes',
    LONG,
    async () => {
      const { work, lab, on, data, listen, expectSaved } = setUp();
      lab.ip(1, `link set ${LAB_INTERFACE} arp off`);
      const cast = (...flags) =>
        on(
          0,
          'cast',
          data,
          '--name',
          'share',
          '--address',
          `${lab.addressOf(1)}:5000`,
          '--passes',
          2,
          '--json',
          ...flags,
        );
      const listener = listen(1, '--name', 'share', '--port', 5000);
      const stuck = cast();
      await stuck.printed(/does not answer ARP/);
      stuck.child.kill('SIGINT');
      const { status, stdout } = await stuck.finished;
      expect([status, JSON.parse(stdout)]).toMatchObject([3, { ok: false, bytesSent: 0, passes: 0 }]);

      await expect
        .poll(() =>
          execFileSync(lab.on(1)[0], [...lab.on(1).slice(1), 'cat', '/proc/net/udp']).includes(':1388 '),
        )
        .toBe(true);
      const [{ address }] = JSON.parse(lab.ip(1, `-j link show ${LAB_INTERFACE}`));
      lab.ip(0, `neigh replace ${lab.addressOf(1)} lladdr ${address} dev ${LAB_INTERFACE}`);
      lab.setPlugged(0, false);
      await expect.poll(() => lab.ip(0, `link show ${LAB_INTERFACE}`)).toMatch(/state (LOWERLAYER)?DOWN/);
      const unplugged = cast();
      await unplugged.printed(/down or unplugged/);
      lab.setPlugged(0, true);
      expect(JSON.parse((await unplugged.finished).stdout)).toMatchObject({ ok: true, passes: 2 });
      await expectSaved(1, listener);
      expect((await work.aldis('h0', ['history'])).json.history).toMatchObject([
        { how: 'unicast', isUnfinished: true },
        { how: 'unicast', isUnfinished: false },
      ]);
    },
  );

  test(
    'QUIC names a missing route, and over a narrow link-local path outlasts its server',
    LONG,
    async () => {
      const { work, lab, on, data, expectSaved } = setUp(2, 3_000_000);
      expect(await on(1, 'fetch', '10.79.0.1', '--out', work.path('out1')).finished).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/10.79.0.1:4433.*no route/),
      });
      const narrow = 'udp length > 1208 drop';
      lab.filterInput(1, `${narrow}\n meta l4proto udp quota over 2500 kbytes drop`);
      const serve = () => on(0, 'serve', data, '--host', `fe80::1%${LAB_INTERFACE}`, '--seconds', 200);
      const first = serve();
      const fetching = on(1, 'fetch', 'fe80::1', '--out', work.path('out1'), '--timeout', 200);
      await expect.poll(() => filesUnder(work.path('h1/inbox/blocks')).length).toBeGreaterThan(0);
      first.child.kill('SIGINT');
      await first.finished;
      lab.filterInput(1, narrow);
      serve();
      await expectSaved(1, fetching);
    },
  );

  test(
    'through loss and kills, each file of a watched folder arrives once or is reported missing',
    LONG,
    async () => {
      const result = await soak({ files: 60, largestBytes: 300_000, kills: 2 });
      expect(result).toMatchObject({ unaccounted: [], wrong: [] });
      expect(result.saved).toBeGreaterThan(5);
    },
  );
});
