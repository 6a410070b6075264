// Release 34227b0 sends a lead-in: datagrams of type 0x14, ahead of the manifest. These files are never made again.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { DatagramSource } from '../../app/main/carriers/network/receive/datagram-source.ts';
import { DatagramSender } from '../../app/main/carriers/network/send/datagram-sender.ts';
import { DiskStation } from '../../app/main/system/disk-station.ts';
import { decodeDatagram } from '../../core/net/datagram.ts';
import { runTogether } from '../../core/net/loops.ts';
import { randomBytes, same } from '../support/data.ts';
import { memoryNetwork } from '../support/memory-network.ts';
import { pack, packetsOf } from '../support/parcels.ts';
import { filesUnder, workspace } from '../support/workspace.ts';
import '../../app/main/system/runtime.ts';

const notice = new Uint8Array(readFileSync(new URL('lead-in-v1/notice', import.meta.url)));

test('a receiver passes over a lead-in, and receives the parcel that follows it', async () => {
  const [work, plug, content] = [workspace(), memoryNetwork(), randomBytes(200_000)];
  const [near, far] = ['near', 'far'].map((home) => new DiskStation(work.path(home)));
  const link = plug();
  const sender = new DatagramSender(near, plug(), {});
  const source = new DatagramSource(link, { station: far, name: 'logs', updateFolder: null, policyViolation: async () => null, onNote() {} });
  onTestFinished(() => Promise.all([source.close(), sender.close(), far.close()]));
  const [block] = await pack({ early: randomBytes(20_000, 2) });
  const leadIn = [notice, ...packetsOf(block).map((packet) => Buffer.concat([notice.subarray(0, 16), packet]))];
  expect([notice[1], ...new Set(leadIn.map(decodeDatagram))]).toEqual([0x14, null]);

  await runTogether(new AbortController().signal, [
    async (signal) => far.delivery.save((await source.collect(signal)).transfer, work.path('out'), { policy: 'anyone' }),
    async (signal) => {
      await sender.add(await near.outbox.prepare({ alias: 'logs', sources: [{ name: 'data', bytes: content }] }), {});
      await plug().send({ purpose: 'data' }, 'IPv4', leadIn);
      expect([source.statistics.bytesReceived, link.bytesSent, far.inbox.counts.useful]).toEqual([0, 0, 0]);
      await sender.run(signal);
    },
  ]);
  expect([same(work.read('out/data'), content), filesUnder(work.path('far/inbox'))]).toEqual([true, []]);
});

test('the history entry of a lead-in that was cut short, which has no id or hash, is still listed', async () => {
  const work = workspace();
  work.write('home/history.jsonl', readFileSync(new URL('lead-in-v1/history.jsonl', import.meta.url)));
  const entry = { direction: 'sent', how: 'unicast', isUnfinished: true, parcelId: '', sha256: '', paths: ['data'] };
  expect((await work.aldis('home', ['history'])).json.history).toMatchObject([entry]);
  const { status, stdout } = await work.start('home', ['history']).finished;
  expect([status, stdout]).toEqual([0, expect.stringContaining('data')]);
});
