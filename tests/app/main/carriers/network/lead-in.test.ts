import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Caster } from '../../../../../app/main/carriers/network/caster.ts';
import { Listener } from '../../../../../app/main/carriers/network/listener.ts';
import { packLeading } from '../../../../../app/main/carriers/network/sender.ts';
import { DiskStation } from '../../../../../app/main/system/disk-station.ts';
import { decodeDatagram } from '../../../../../core/net/datagram.ts';
import { randomBytes, same } from '../../../../support/data.ts';
import { memoryNetwork } from '../../../../support/memory-network.ts';
import { LONG } from '../../../../support/tags.ts';
import { filesUnder, workspace } from '../../../../support/workspace.ts';
import '../../../../../app/main/system/runtime.ts';

const content = randomBytes(9_000_000);

/** A sender whose manifest is held back until `finish`, and listeners that may be waiting for it. */
function room(options) {
  const [work, plug, stop] = [workspace(), memoryNetwork(), new AbortController()];
  const [station, link] = [new DiskStation(work.path('sender')), plug()];
  const caster = new Caster(station, link, { rate: 400, ...options });
  const running = [];
  onTestFinished(async () => {
    stop.abort();
    await Promise.allSettled(running);
  });
  return {
    work,
    link,
    station,
    async pack(whenPacked = (parcel) => parcel) {
      const parcel = await packLeading(
        station,
        caster,
        { alias: 'share', sources: [{ name: 'data', bytes: content }] },
        (request) => station.outbox.prepare(request).then(whenPacked),
        () => running.push(caster.run(stop.signal)),
      );
      expect(filesUnder(work.path('sender', parcel.spool.folder))).toEqual(['blocks', 'blocks.json']);
      return { finish: () => caster.add(parcel) };
    },
    listen(name, { loss = 0, policy = 'anyone', updateFolder = null } = {}) {
      const [own, end, quit] = [new DiskStation(work.path(name)), plug(loss), new AbortController()];
      const listener = new Listener(end, {
        name: 'share',
        oneWay: options.oneWay,
        station: own,
        updateFolder,
        objectionTo: (signer) => own.delivery.objectionTo(signer, policy),
        onNote() {},
      });
      const saved = listener
        .acquire(AbortSignal.any([stop.signal, quit.signal]))
        .then(({ transfer }) => own.delivery.save(transfer, work.path(`${name}-out`), { policy }))
        .then(
          () => same(work.read(`${name}-out/data`), content),
          () => false,
        )
        .finally(() => Promise.resolve(listener.close()).then(() => own.close()));
      running.push(saved);
      const blocks = () =>
        filesUnder(work.path(name, 'inbox')).filter((path) => /^(blocks|symbols)/.test(path));
      return {
        listener,
        end,
        saved,
        blocks,
        held: () => own.inbox.collector.quota.bytes,
        quit: () => quit.abort(),
      };
    },
  };
}

test(
  'blocks arrive before the manifest and are not sent again, but only for those who would take the share',
  LONG,
  async () => {
    const { work, link, pack, listen } = room({});
    const [taker, quitter] = [listen('taker', { loss: 0.03 }), listen('quitter')];
    const wary = listen('wary', { policy: { fingerprint: 'ab'.repeat(20) } });
    const { finish } = await pack();
    for (const { held } of [taker, quitter]) await expect.poll(held).toBeGreaterThan(3e6);
    expect(taker.listener.hindrance).toMatch(/still packing/);
    expect([wary.blocks(), wary.held(), wary.end.bytesSent]).toEqual([[], 0, 0]);
    await expect
      .poll(async () => link.bytesSent + 50_000 > (await sleep(200).then(() => link.bytesSent)))
      .toBe(true);
    quitter.quit();
    expect([await quitter.saved, quitter.blocks(), work.exists('quitter-out')]).toEqual([false, [], false]);
    await finish();
    expect([await taker.saved, taker.blocks()]).toEqual([true, []]);
    expect(link.bytesSent).toBeLessThan(1.3 * content.length);
  },
);

test('no block leaves early for an update, and nothing at all once packing has failed', LONG, async () => {
  const { work, link, station, pack, listen } = room({});
  listen('updater', { updateFolder: work.path('folder') });
  await expect(pack(() => Promise.reject(new Error('full')))).rejects.toThrow('full');
  await sleep(200);
  const sent = link.bytesSent;
  await sleep(400);
  expect([sent > 0, sent < 200_000, link.bytesSent]).toEqual([true, true, sent]);
  expect(await station.history.read()).toEqual([]);
});

test('a lead-in that is cut short is in the history', LONG, async () => {
  const { link, station, pack } = room({ oneWay: true });
  async function fail() {
    await expect.poll(() => link.bytesSent).toBeGreaterThan(500_000);
    throw new Error('full');
  }
  await expect(pack(fail)).rejects.toThrow('full');
  expect(await station.history.read()).toMatchObject([
    { direction: 'sent', isUnfinished: true, paths: ['data'] },
  ]);
});

test('on a one-way link, a pass is still whole for a receiver that missed the lead-in', LONG, async () => {
  const { link, pack, listen } = room({ oneWay: true, passes: 1 });
  const early = listen('early', { loss: 0.1 });
  const { finish } = await pack();
  await expect.poll(early.held).toBeGreaterThan(3e6);
  await expect
    .poll(async () => link.bytesSent + 50_000 > (await sleep(200).then(() => link.bytesSent)))
    .toBe(true);
  const late = listen('late', { loss: 0.1 });
  await sleep(300);
  await finish();
  expect([await early.saved, await late.saved, early.end.bytesSent]).toEqual([true, true, 0]);
});

test('the command sends blocks while it packs, encrypted ones too, and then a whole pass', LONG, async () => {
  const [work, socket, heard] = [workspace(), createSocket('udp4'), []];
  onTestFinished(() => void socket.close());
  socket.on('message', (bytes) => bytes.length > 1400 && heard.push(decodeDatagram(bytes).type));
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const { fingerprint } = (await work.aldis('home', ['key', 'show'])).json;
  const link = ['--address', `127.0.0.1:${socket.address().port}`, '--passes', 1, '--rate', 200];
  // At this size it is compressed hardest, which takes a while.
  const data = work.write('data', content.subarray(0, 8e6));
  const { status, json } = await work.aldis('home', [
    'cast',
    data,
    '--name',
    'a',
    '--to',
    fingerprint,
    ...link,
  ]);
  expect([status, json.passes, ...new Set(heard)]).toEqual([0, 1, 'lead-in', 'data']);

  heard.length = 0;
  const twice = await work.aldis('home', [
    'cast',
    '--text',
    'a',
    '--name',
    'a',
    '--share',
    `a=${data}`,
    ...link,
  ]);
  expect([twice.status, heard]).toEqual([2, []]);
});
