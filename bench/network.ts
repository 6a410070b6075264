import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { plural } from '../core/text.ts';
import { findOnPath } from '../scripts/find-tools.ts';
import { startAldis, startProgram } from './harness.ts';
import type { Report } from './measure.ts';
import { LAB_INTERFACE, labObstacle, NetworkLab } from './network-lab.ts';
import { isCopy, runAldis, type Scratch, withScratch, writeRandomFile } from './scratch.ts';

const LINK = ['--interface', LAB_INTERFACE, '--name', 'bench'];
const LIMIT_SECONDS = '45';

function inLab<T>(
  receivers: number,
  loss: number,
  use: (lab: NetworkLab, path: Scratch, hosts: number[]) => Promise<T>,
): Promise<T> {
  const lab = new NetworkLab(receivers + 1);
  const hosts = Array.from({ length: receivers }, (_, i) => i + 1);
  for (const host of hosts) lab.setLoss(host, loss);
  return withScratch((path) => use(lab, path, hosts)).finally(() => lab.close());
}

/** From starting the sender until every receiver has saved. The receivers are already waiting. */
async function cast(
  lab: NetworkLab,
  path: Scratch,
  hosts: number[],
  senderFlags: string[] = [],
  receiverFlags: string[] = [],
): Promise<{ seconds: number; sent: number }> {
  const receivers = hosts.map((host) =>
    runAldis(
      path(`home${host}`),
      ['listen', ...LINK, '--out', path(`out${host}`), '--timeout', LIMIT_SECONDS, ...receiverFlags],
      lab.on(host),
    ),
  );
  await sleep(1000 + 400 * hosts.length);
  const [sentBefore, began] = [lab.bytesSentBy(0), performance.now()];
  const sender = startAldis(
    path('home0'),
    ['cast', path('data'), ...LINK, '--seconds', LIMIT_SECONDS, ...senderFlags],
    lab.on(0),
  );
  await Promise.all(receivers);
  const result = { seconds: (performance.now() - began) / 1000, sent: lab.bytesSentBy(0) - sentBefore };
  sender.child.kill('SIGINT');
  await sender.finished;
  if (!hosts.every((host) => isCopy(path('data'), path(`out${host}`, 'data'))))
    throw new Error('A copy did not arrive whole.');
  return result;
}

async function udpcastSeconds(lab: NetworkLab, path: Scratch, hosts: number[], tries = 3): Promise<number> {
  const run = (host: number, program: string, ...flags: string[]): Promise<unknown> =>
    startProgram([
      ...lab.on(host),
      'timeout',
      '20',
      program,
      '--nokbd',
      '--interface',
      LAB_INTERFACE,
      ...flags,
    ]).finished;
  const receivers = hosts.map((host) => run(host, 'udp-receiver', '--file', path(`peer${host}`)));
  await sleep(1000);
  const began = performance.now();
  const sender = run(
    0,
    'udp-sender',
    '--file',
    path('data'),
    '--min-receivers',
    String(hosts.length),
    '--full-duplex',
  );
  await Promise.all(receivers);
  const seconds = (performance.now() - began) / 1000;
  await sender;
  if (hosts.every((host) => isCopy(path('data'), path(`peer${host}`)))) return seconds;
  // Under loss it sometimes stalls.
  if (tries > 1) return udpcastSeconds(lab, path, hosts, tries - 1);
  throw new Error('udpcast did not deliver.');
}

export async function benchNetwork(report: Report): Promise<void> {
  const obstacle = labObstacle();
  if (obstacle) return report({ name: 'Network', result: `skipped: ${obstacle}` });

  for (const loss of [0, 0.05]) {
    await inLab(2, loss, async (lab, path, hosts) => {
      writeRandomFile(path('data'), 200e6);
      const ours = 200 / (await cast(lab, path, hosts)).seconds;
      const theirs = findOnPath('udp-sender') ? 200 / (await udpcastSeconds(lab, path, hosts)) : null;
      const name = `Multicast, 200 MB to 2 receivers, ${100 * loss}% loss`;
      if (theirs === null) report({ name, result: `${ours.toFixed(0)} MB/s; udpcast is not installed` });
      else
        report({
          name,
          result: `${ours.toFixed(0)} MB/s; udpcast ${theirs.toFixed(0)} MB/s`,
          target: '0.6 of udpcast',
          met: ours >= 0.6 * theirs,
        });
    });
  }
  for (const receivers of [1, 2]) {
    await inLab(receivers, 0.2, async (lab, path, hosts) => {
      writeRandomFile(path('data'), 200e6);
      const rate =
        200 / (await cast(lab, path, hosts, ['--one-way', '--rate', '300'], ['--one-way'])).seconds;
      report({
        name: `One-way at 300 Mbit/s, 200 MB to ${plural(receivers, 'receiver')}, 20% loss`,
        result: `${rate.toFixed(1)} MB/s`,
        target: '18 MB/s',
        met: rate >= 18,
      });
    });
  }
  await inLab(1, 0, async (lab, path, hosts) => {
    const before = readFileSync(writeRandomFile(path('before'), 100e6));
    mkdirSync(path('out1'));
    writeFileSync(path('out1', 'data'), before);
    writeFileSync(
      path('data'),
      Buffer.concat([before.subarray(0, 50e6), Buffer.from('a few bytes'), before.subarray(50e6)]),
    );
    const { fingerprint } = await runAldis<{ fingerprint: string }>(path('home0'), ['key', 'show']);
    const { sent } = await cast(lab, path, hosts, [], ['--update', '--from', fingerprint]);
    report({
      name: 'Update, a few bytes inserted into 100 MB',
      result: `${(sent / 1e6).toFixed(1)} MB on the wire`,
      target: 'under 8 MB',
      met: sent < 8e6,
    });
  });
  await inLab(20, 0.05, async (lab, path, hosts) => {
    writeRandomFile(path('data'), 30e6);
    const { sent } = await cast(lab, path, hosts);
    report({
      name: '20 receivers, 30 MB, 5% loss each',
      result: `sent ${(sent / 30e6).toFixed(2)}× the parcel`,
      target: 'under 1.3×',
      met: sent < 1.3 * 30e6,
    });
  });
  await inLab(1, 0, async (lab, path) => {
    writeRandomFile(path('data'), 200e6);
    const server = startAldis(
      path('home0'),
      ['serve', path('data'), '--host', lab.addressOf(0), '--port', '4433', '--seconds', LIMIT_SECONDS],
      lab.on(0),
    );
    await server.printed(/Sharing/);
    const { seconds } = await runAldis(
      path('home1'),
      ['fetch', `${lab.addressOf(0)}:4433`, '--out', path('out')],
      lab.on(1),
    );
    server.child.kill('SIGINT');
    await server.finished;
    if (!isCopy(path('data'), path('out', 'data'))) throw new Error('The fetch did not arrive whole.');
    report({
      name: 'QUIC, 200 MB, from starting the fetch to saved',
      result: `${(200 / seconds).toFixed(0)} MB/s`,
    });
  });
}
