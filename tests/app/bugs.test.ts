// A bug must leave a trace, wherever it happens.
import { randomBytes } from 'node:crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openDesktopService } from '../../app/main/desktop-service/desktop-service.ts';
import { DiskStation } from '../../app/main/system/disk-station.ts';
import { toFailure } from '../../core/failures.ts';
import { findKept } from '../../core/station/outbox/kept-parcels.ts';
import { stationTasks } from '../../core/station/station-tasks.ts';
import { takeBugs } from '../support/bugs.ts';
import { acrossIpc } from '../support/electron/api.mjs';
import { fileOf, pack, packetsOf } from '../support/parcels.ts';
import { memoryHome } from '../support/stations.ts';
import { workspace } from '../support/workspace.ts';

function openStation() {
  const station = new DiskStation(workspace().path('home'));
  onTestFinished(() => station.close());
  return station;
}

async function connectTo(station) {
  const messages = [];
  const service = await openDesktopService(station);
  const connection = service.connect({ setActivity() {} }, (message) => messages.push(acrossIpc(message)));
  onTestFinished(() => connection.close());
  return { connection, messages };
}

test('a bug in a worker thread keeps its stack through the thread and through IPC', async () => {
  const station = openStation();
  const { connection, messages } = await connectTo(station);
  station.history.clear = () => station.run(stationTasks.readNames, null);
  connection.receive({ call: 1, method: 'history.clear', params: {} });
  const stack = expect.stringMatching(/^TypeError\n.*at readNames/s);
  await expect
    .poll(() => messages.find(({ id }) => id === 1)?.failure)
    .toMatchObject({ code: 'internal', stack });
  expect(messages).toContainEqual({ event: 'diagnostic', diagnostic: { kind: 'bug', details: stack } });
  expect(takeBugs()).toEqual([stack]);
});

test('a bug in following the inbox is shown once, and a fault of the disk is tried again', async () => {
  const station = openStation();
  const status = vi
    .spyOn(station, 'inboxStatus')
    .mockRejectedValueOnce(Object.assign(new Error(), { code: 'EIO' }))
    .mockImplementation(async () => null.transfers);
  const { messages } = await connectTo(station);
  await expect.poll(() => messages.find(({ event }) => event === 'failure')?.failure.code).toBe('internal');
  await new Promise((resolve) => setTimeout(resolve, 500));
  expect([status.mock.calls.length, takeBugs().length]).toEqual([2, 1]);
});

test('a block whose decoding meets a bug is not tried again, and its packets are kept', async () => {
  const home = memoryHome();
  const [data, manifest] = await pack({ 'a.bin': randomBytes(50_000) });
  const { inbox, feed, feedAll } = await home.open();
  await feedAll([manifest]);
  const load = vi.spyOn(stationTasks.decodePool, 'load').mockResolvedValue(() => null.packets);
  for (const packets of [packetsOf(data), packetsOf(data, 1, 1.2)]) {
    await expect(feed(packets)).rejects.toMatchObject({ code: 'internal' });
    await inbox.collector.flush();
  }
  expect([load.mock.calls.length, takeBugs().length]).toEqual([1, 1]);
  load.mockRestore();

  const restarted = await home.open();
  await restarted.feed([]);
  await inbox.refresh();
  expect(inbox.collector.problem).toBeNull();
  await restarted.save();
  expect(Object.keys(home.saved())).toEqual(['a.bin']);
});

test('storing progress is tried again after a fault of the disk, and not after a bug', async () => {
  const station = new DiskStation(workspace().path('home'));
  const inbox = await station.openInbox();
  const [data] = await pack({ 'a.bin': randomBytes(50_000) });
  const append = vi
    .spyOn(station.storage, 'append')
    .mockRejectedValueOnce(Object.assign(new Error(), { code: 'ENOSPC' }))
    .mockImplementation(async () => null.path);
  inbox.accept(packetsOf(data)[0]);
  const problems = [];
  for (let flushes = 0; flushes < 3; flushes++) {
    await inbox.collector.flush();
    problems.push(inbox.collector.problem.code);
  }
  await expect(station.close()).rejects.toMatchObject({ code: 'internal' });
  expect([problems, append.mock.calls.length, takeBugs().length]).toEqual([
    ['io', 'internal', 'internal'],
    2,
    1,
  ]);
});

test('a bug in checking a kept parcel does not delete it as damaged', async () => {
  const station = openStation();
  const request = { sources: [{ name: 'a', bytes: randomBytes(100) }] };
  const encryption = { recipients: [await station.keyring.own.publicKeys()] };
  await station.outbox.prepare({ ...request, encryption });
  vi.spyOn(station.storage, 'open').mockImplementation(() => null.file);
  const error = await findKept(station.storage, 'sealed-', encryption).catch((error) => error);
  expect([toFailure(error).code, (await station.outbox.keptSize()).count]).toEqual(['internal', 1]);
  expect(takeBugs().length).toBe(1);
});

test('the command names a bug, and prints stacks only with ALDIS_DEBUG', async () => {
  const work = workspace({ ALDIS_DEBUG: '' });
  const file = work.write('a.aldis', fileOf(await pack({ MARKED: 'text' })));
  const receive = (input) => work.aldis('home', ['receive', input, '--out', work.path('out')]);
  const FRAME = /\n {4}at .*\.js:\d+:\d+\)/;
  expect((await receive(work.path('absent'))).stderr).not.toMatch(FRAME);

  const fault = work.write(
    'fault.cjs',
    "require('fs').statfsSync = () => null; require('module').syncBuiltinESMExports();",
  );
  work.env.NODE_OPTIONS = `--require ${JSON.stringify(fault)}`;
  const quiet = await receive(file);
  expect(quiet).toMatchObject({ status: 1, json: { ok: false, error: { code: 'internal' } } });
  expect(quiet.stderr).toMatch(/bug of its own.*ALDIS_DEBUG=1/s);
  expect(quiet.stderr).not.toMatch(FRAME);

  work.env.ALDIS_DEBUG = '1';
  expect((await receive(file)).stderr).toMatch(/aldis bug: TypeError\n {4}at .*freeBytes/);
  expect((await receive(work.path('absent'))).stderr).toMatch(FRAME);
  expect(takeBugs()).not.toEqual([]);
});
