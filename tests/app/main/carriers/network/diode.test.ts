import * as fs from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DatagramReceiver } from '../../../../../app/main/carriers/network/receive/datagram-receiver.ts';
import { DatagramSender } from '../../../../../app/main/carriers/network/send/datagram-sender.ts';
import { runFolderSendService } from '../../../../../app/main/carriers/network/service/folder-send-service.ts';
import { runReceiveService } from '../../../../../app/main/carriers/network/service/receive-service.ts';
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
  async function start(home, link, firstEvent, run) {
    const [station, abort, events] = [
      new DiskStation(work.path(home), 'shared-thread'),
      new AbortController(),
      [],
    ];
    const running = run(station, (event) => events.push(event), abort.signal);
    const failure = running.then(
      () => null,
      (error) => error,
    );
    let [mayFail, hasEnded] = [false, false];
    void failure.then(() => {
      hasEnded = true;
    });
    const stop = async () => {
      abort.abort();
      await (mayFail ? failure : running).finally(() => station.close());
    };
    /** Resolves to the error that stops the service. */
    const failed = () => {
      mayFail = true;
      return failure;
    };
    onTestFinished(stop);
    const all = (name) => events.filter(({ event }) => event === name);
    const told = async (name, count = 1) => {
      await expect.poll(() => all(name).length, { interval: 10 }).toBeGreaterThanOrEqual(count);
      return all(name);
    };
    await expect.poll(() => hasEnded || events.length > 0, { interval: 10 }).toBe(true);
    if (all(firstEvent).length === 0) throw await failed();
    return { link, station, stop, failed, all, told };
  }
  return {
    work,
    watch({ home = 'near', oneWay = true, rate, passes, ...options } = {}) {
      const usual = { folder: work.path('in'), name: 'logs', settle: 0.1 };
      const link = Object.assign(plug(), { isOneWay: oneWay });
      return start(home, link, 'watching', (station, onEvent, signal) => {
        const sender = new DatagramSender(station, link, { rate, passes, isService: true });
        return runFolderSendService(station, sender, { ...usual, ...options, onEvent }, signal).finally(() =>
          sender.close(),
        );
      });
    },
    keep(options = {}, link = plug(0.1)) {
      const usual = { folder: work.path('out'), name: 'logs', policy: 'anyone' };
      return start('far', link, 'listening', (station, onEvent, signal) =>
        runReceiveService(station, link, { ...usual, ...options, onEvent }, signal),
      );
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
  const { signal } = new AbortController();
  const receiver = new DatagramReceiver(new DiskStation(work.path('far')), plug(), { name: 'logs' });
  await receiver.start(signal);
  const [manifest] = await pack({ late: 'late' }, { alias: 'logs' });
  const datagram = Buffer.concat([Buffer.alloc(16), ...packetsOf(manifest)]);
  writeDataHeader(datagram, Buffer.from(tagOf(parcelIdOf(manifestIn([manifest]))), 'hex'), {
    sequence: 1,
    isOneWay: true,
    receivers: 0,
  });
  while (receiver.budget.spend());
  await plug().send({ purpose: 'data' }, 'IPv4', [datagram]);
  expect(receiver.offers).toEqual([]);
  while (receiver.offers.length === 0) await receiver.nextChange(signal);
  expect(receiver.offers).toMatchObject([{ verified: { manifest: { alias: 'logs' } } }]);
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

const plantedBug = () => Promise.reject(new TypeError('planted'));

test.each([
  ['packing', ({ outbox }) => vi.spyOn(outbox, 'prepare')],
  ['sending', ({ outbox }) => vi.spyOn(outbox, 'recordSent')],
])('a bug in %s stops the sender, and the next start sends the item', async (_name, spyOn) => {
  const { work, watch, keep } = diode();
  const near = await watch();
  const spy = spyOn(near.station).mockImplementation(plantedBug);
  work.write('in/item', randomBytes(300_000));
  expect(await near.failed()).toMatchObject({ message: 'planted' });
  expect([spy.mock.calls.length, near.all('failed'), near.all('sent')]).toEqual([1, [], []]);
  const far = await keep();
  await watch();
  expect(namesIn(await far.told('saved'))).toEqual(['1 item']);
  expect(same(work.read('out/item'), work.read('in/item'))).toBe(true);
});

test.each([
  ['judging a signer', ({ delivery }) => vi.spyOn(delivery, 'policyViolation')],
  ['taking an offer', ({ inbox }) => vi.spyOn(inbox, 'acceptManifest')],
  ['saving', ({ delivery }) => vi.spyOn(delivery, 'saveWith')],
])('a bug in %s stops the receiver, and the next start saves the parcel', async (_name, spyOn) => {
  const { work, watch, keep } = diode();
  const far = await keep();
  const spy = spyOn(far.station).mockImplementation(plantedBug);
  work.write('in/item', randomBytes(50_000));
  await watch({ oneWay: false });
  expect(await far.failed()).toMatchObject({ message: 'planted' });
  expect([spy.mock.calls.length, far.all('kept'), far.all('refused')]).toEqual([1, [], []]);
  await far.stop();
  await (await keep()).told('saved');
  expect(same(work.read('out/item'), work.read('in/item'))).toBe(true);
});

test('a block that fails its hash is collected again while its parcel is on offer', async () => {
  const { work, watch, keep } = diode();
  const far = await keep();
  const { delivery } = far.station;
  const saveWith = delivery.saveWith.bind(delivery);
  vi.spyOn(delivery, 'saveWith').mockImplementationOnce((transfer, ...rest) => {
    const [{ hash, length }] = transfer.wanted;
    work.write(`far/inbox/blocks/${hash.slice(0, 16)}-${length}`, randomBytes(length, 9));
    return saveWith(transfer, ...rest);
  });
  work.write('in/item', randomBytes(50_000));
  await watch({ passes: 1e6, rate: 5 });
  expect(namesIn(await far.told('saved'))).toEqual(['1 item']);
  expect([delivery.saveWith.mock.calls.length, same(work.read('out/item'), work.read('in/item'))]).toEqual([
    2,
    true,
  ]);
});

test(
  'with no datagram to wake it, a receiver still reports a silence, and otherwise sleeps',
  LONG,
  async () => {
    const { work, watch, keep } = diode();
    const far = await keep();
    work.write('in/item', 'item');
    const near = await watch();
    await far.told('saved');
    await near.stop();
    expect((await far.told('silent'))[0].seconds).toBeGreaterThanOrEqual(10);
    await sleep(500);
    const rounds = vi.spyOn(DatagramReceiver.prototype, 'nextChange');
    onTestFinished(() => rounds.mockRestore());
    await sleep(1500);
    expect(rounds).not.toHaveBeenCalled();
    await watch();
    await far.told('resumed');
  },
);
