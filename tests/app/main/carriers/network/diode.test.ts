import * as fs from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Keeper } from '../../../../../app/main/carriers/network/diode/keeper.ts';
import { Watcher } from '../../../../../app/main/carriers/network/diode/watcher.ts';
import { Tuner } from '../../../../../app/main/carriers/network/tuner.ts';
import { DiskStation } from '../../../../../app/main/system/disk-station.ts';
import { tagOf, writeDataHeader } from '../../../../../core/net/datagram.ts';
import { parcelIdOf } from '../../../../../core/parcel/manifest.ts';
import { randomBytes, same } from '../../../../support/data.ts';
import { memoryNetwork } from '../../../../support/memory-network.ts';
import { manifestIn, pack, packetsOf } from '../../../../support/parcels.ts';
import { LONG } from '../../../../support/tags.ts';
import { filesUnder, workspace } from '../../../../support/workspace.ts';
import '../../../../../app/main/system/runtime.ts';

function diode() {
  const work = workspace();
  const plug = memoryNetwork();
  fs.mkdirSync(work.path('in'));
  async function start(home, link, make) {
    const [station, abort, events] = [
      new DiskStation(work.path(home), 'standing'),
      new AbortController(),
      [],
    ];
    const running = (await make(station, (event) => events.push(event))).run(abort.signal);
    const stop = () =>
      Promise.resolve(abort.abort())
        .then(() => running)
        .then(() => station.close());
    onTestFinished(stop);
    const all = (name) => events.filter(({ event }) => event === name);
    const told = async (name, count = 1) => {
      await expect.poll(() => all(name).length, { interval: 10 }).toBeGreaterThanOrEqual(count);
      return all(name);
    };
    return { link, station, stop, all, told };
  }
  return {
    work,
    watch({ home = 'near', ...options } = {}, link = plug()) {
      const usual = { folder: work.path('in'), name: 'logs', oneWay: true, settle: 0.1 };
      return start(home, link, (station, onEvent) =>
        Watcher.open(station, link, { ...usual, ...options, onEvent }),
      );
    },
    async keep(options = {}, link = plug(0.1)) {
      const usual = { folder: work.path('out'), name: 'logs', policy: 'anyone' };
      const end = await start(
        'far',
        link,
        (station, onEvent) => new Keeper(station, link, { ...usual, ...options, onEvent }),
      );
      await end.told('listening');
      return end;
    },
  };
}

const namesIn = (events) =>
  events.map(({ number, path, saved }) => `${number} ${basename(path ?? saved[0])}`);

test('a watched folder arrives in order and once, across restarts, and a gap is reported', LONG, async () => {
  const { work, watch, keep } = diode();
  work.write('in/z', 'first');
  await sleep(20);
  work.write('in/folder/large', randomBytes(1_500_000));
  work.write('in/.partial', 'not yet');
  fs.symlinkSync(work.write('secret', 'secret'), work.path('in/link'));
  let far = await keep();
  let near = await watch();
  await expect(watch()).rejects.toThrow('already being watched');
  expect(namesIn(await far.told('saved', 2))).toEqual(['1 z', '2 folder']);
  expect(same(work.read('out/folder/large'), work.read('in/folder/large'))).toBe(true);
  expect((await near.told('skipped', 2)).map(({ path }) => basename(path)).sort()).toEqual([
    '.partial',
    'link',
  ]);
  await near.told('sent', 2);
  await far.stop();

  work.write('in/unheard', 'nobody listens');
  await near.told('sent', 3);
  await near.stop();
  fs.rmSync(work.path('out/z'));
  [far, near] = [await keep(), await watch()];
  // Only its change time is new, so it is the same parcel under a new number.
  fs.chmodSync(work.path('in/z'), fs.statSync(work.path('in/z')).mode);
  await far.told('repeated');
  work.write('in/last', 'last');
  expect(namesIn(await far.told('saved'))).toEqual(['5 last']);
  expect(await far.told('missing')).toMatchObject([{ from: 3, to: 3 }]);
  expect(namesIn(await near.told('sent', 2))).toEqual(['4 z', '5 last']);
  expect(fs.readdirSync(work.path('out')).sort()).toEqual(['folder', 'last']);
  expect(fs.readdirSync(work.path('in'))).toHaveLength(6);
  expect(filesUnder(work.path('far/inbox/blocks'))).toEqual([]);
});

test('what is still growing waits, and a sending that was cut short keeps its number', LONG, async () => {
  const { work, watch, keep } = diode();
  const far = await keep();
  const slow = await watch({ rate: 0.5, settle: 1.5 });
  for (let i = 0; i < 6; i++, await sleep(150))
    fs.appendFileSync(work.path('in/growing'), randomBytes(100_000, i));
  expect(await slow.told('sending')).toMatchObject([{ number: 1, bytes: 600_000 }]);
  await slow.stop();
  expect(await slow.station.history.read()).toMatchObject([{ isUnfinished: true }]);
  await watch();
  expect(namesIn(await far.told('saved'))).toEqual(['1 growing']);
  expect(same(work.read('out/growing'), work.read('in/growing'))).toBe(true);
});

test(
  'a stranger, and a parcel that cannot be opened, hold up nothing, and two-way waits for a receiver',
  LONG,
  async () => {
    const { work, watch, keep } = diode();
    const near = new DiskStation(work.path('near'));
    const { fingerprint } = await near.keyring.own.describe();
    const far = await keep({ policy: { fingerprint } });
    work.write('theirs/gift', randomBytes(50_000));
    await watch({ home: 'stranger', folder: work.path('theirs') });
    expect(await far.told('refused')).toMatchObject([{ error: { code: 'wrong-sender' } }]);
    expect(filesUnder(work.path('far/inbox'))).toEqual([]);

    work.write('in/sealed', 'not for you');
    const sealing = await watch({
      encryption: { recipients: [(await near.keyring.own.secret()).publicKeys] },
    });
    expect(await far.told('kept')).toMatchObject([{ number: 1, error: { code: 'not-a-recipient' } }]);
    await sealing.told('sent');
    await sealing.stop();

    far.link.loss = 1;
    work.write('in/plain', randomBytes(100_000));
    const asking = await watch({ oneWay: false });
    await asking.told('sending');
    await sleep(600);
    expect(asking.all('sent')).toEqual([]);
    far.link.loss = 0.1;
    await asking.told('sent');
    expect([namesIn(await far.told('saved')), far.all('missing')]).toEqual([['2 plain'], []]);
  },
);

test('a burst of small files, beside a stream of another name, loses none', LONG, async () => {
  const { work, watch, keep } = diode();
  for (let i = 0; i < 80; i++)
    for (const folder of ['in', 'theirs']) work.write(`${folder}/${i}`, `file ${i}`);
  const far = await keep();
  await Promise.all([watch(), watch({ home: 'other', folder: work.path('theirs'), name: 'other' })]);
  await far.told('saved', 80);
  expect(far.all('missing')).toEqual([]);
});

test('manifests that come faster than they may be checked all get their turn', async () => {
  const { work } = diode();
  const plug = memoryNetwork();
  const tuner = new Tuner(
    plug(),
    new DiskStation(work.path('far')).inbox,
    { name: 'logs' },
    { onRefusal() {} },
  );
  await tuner.start(new AbortController().signal);
  const [manifest] = await pack({ late: 'late' }, { alias: 'logs' });
  const datagram = Buffer.concat([Buffer.alloc(16), ...packetsOf(manifest)]);
  writeDataHeader(datagram, Buffer.from(tagOf(parcelIdOf(manifestIn([manifest]))), 'hex'), {
    sequence: 1,
    isOneWay: true,
    receivers: 0,
  });
  while (tuner.mayCheck());
  await plug().send({ purpose: 'data' }, 'IPv4', [datagram]);
  expect(tuner.offers).toEqual([]);
  await expect.poll(() => tuner.checkPostponed() ?? tuner.offers.length).toBe(1);
});

test('an encrypted item that is touched on its way, and a full inbox, stop neither end', LONG, async () => {
  const { work, watch, keep } = diode();
  const far = await keep();
  const { storage, keyring } = far.station;
  storage.freeBytes = async () => 1000;
  const encryption = { recipients: [(await keyring.own.secret()).publicKeys] };
  work.write('in/sealed', randomBytes(50_000));
  const near = await watch({ oneWay: false, encryption });
  expect(await far.told('refused')).toMatchObject([{ error: { code: 'limit' } }]);
  fs.chmodSync(work.path('in/sealed'), fs.statSync(work.path('in/sealed')).mode);
  delete storage.freeBytes;
  await near.told('sent', 2);
  await far.told('saved', 2);
  expect([fs.readdirSync(work.path('out')), far.all('refused').length]).toEqual([['sealed'], 1]);
});
