import * as fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { QuicServer } from '../../../../../app/main/carriers/network/quic/server.ts';
import { takeBugs } from '../../../../support/bugs.ts';
import { randomBytes, same } from '../../../../support/data.ts';
import { connectPage } from '../../../../support/service-client.ts';
import { workspace } from '../../../../support/workspace.ts';

test('a bug in answering a client stops the QUIC server, and is shown', async () => {
  const [work, events] = [workspace(), []];
  const sender = await connectPage(work.path('near'), (event) => events.push(event));
  const receiver = await connectPage(work.path('far'));
  await sender.call('send.prepare', { source: { text: 'hello' }, encryption: null });
  await sender.call('net.share', { alias: 'site', via: { host: '127.0.0.1', port: 0 } });
  await expect.poll(() => events.find(({ sharing }) => sharing)).toBeDefined();
  const [{ address }] = events.find(({ sharing }) => sharing).sharing.shares;
  vi.spyOn(QuicServer.prototype, 'answer').mockImplementationOnce(() => null.route);
  await expect(receiver.call('net.receive', { via: { address } })).rejects.toThrow(/it has met a bug/);
  await expect
    .poll(() => events.find(({ failure }) => failure))
    .toMatchObject({ sharing: null, failure: { code: 'internal' } });
  expect(takeBugs().length).toBe(1);
});

test('an update collects a block again after it has failed its hash', async () => {
  const [work, content, events] = [workspace(), randomBytes(3_000_000), []];
  const sender = await connectPage(work.path('near'), (event) => events.push(event));
  const receiver = await connectPage(work.path('far'));
  await sender.call('send.prepare', { source: { paths: [work.write('data', content)] }, encryption: null });
  await sender.call('net.share', { alias: 'site', via: { host: '127.0.0.1', port: 0 } });
  await expect.poll(() => events.find(({ sharing }) => sharing)).toBeDefined();
  const [{ address }] = events.find(({ sharing }) => sharing).sharing.shares;
  await receiver.call('net.receive', { via: { address } });

  const [{ wanted, fingerprint }] = receiver.station.inbox.list();
  const [{ hash, length }] = wanted;
  const block = work.path(`far/inbox/blocks/${hash.slice(0, 16)}-${length}`);
  fs.writeFileSync(block, randomBytes(length, 9), { flag: 'r+' });
  const update = { folder: work.path('out') };
  const { report } = await receiver.call('net.receive', { via: { address }, from: fingerprint, update });
  expect([report.entryCount, same(work.read('out/data'), content)]).toEqual([1, true]);
});
