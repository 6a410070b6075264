import { expect, onTestFinished, test } from 'vitest';
import { openDesktopService } from '../../../app/main/desktop-service/desktop-service.ts';
import { DiskStation } from '../../../app/main/system/disk-station.ts';
import { takeBugs } from '../../support/bugs.ts';
import { acrossIpc } from '../../support/electron/api.mjs';
import { workspace } from '../../support/workspace.ts';

/** `disk.choose` replies with whatever the host gives it, so it can be made to reply with anything. */
async function replyTo(result, carry = acrossIpc) {
  const station = new DiskStation(workspace().path('home'));
  const host = { choosePaths: async () => result, setActivity() {} };
  const service = await openDesktopService(station);
  return new Promise((resolve) => {
    const connection = service.connect(host, (message) => {
      const arrived = carry(message);
      if (arrived.id === 1) resolve(arrived);
    });
    onTestFinished(() => connection.close().then(() => station.close()));
    connection.receive({ call: 1, method: 'disk.choose', params: { mode: 'files', title: '', start: '' } });
  });
}

test('bytes in shared memory cross, and without what lies beside them', async () => {
  const memory = new Uint8Array(new SharedArrayBuffer(1000)).fill(7);
  const { result } = await replyTo({ pages: [memory.subarray(10, 12)] });
  expect([...new Uint8Array(result.pages[0].buffer)]).toEqual([7, 7]);
});

test.each([
  ['a function', [() => 1]],
  ['a map', { inner: new Map() }],
  ['a symbol', Symbol('s')],
])('a reply that holds %s becomes an error', async (_name, result) => {
  expect((await replyTo(result)).failure.message).toMatch(
    /cannot pass the result to the window: .* not plain data/,
  );
  expect(takeBugs().length).toBe(1);
});

test('a reply that the transport throws out becomes an error', async () => {
  const carry = (message) => {
    if ('result' in message) throw new Error('too large');
    return message;
  };
  expect((await replyTo([], carry)).failure.message).toMatch(/too large/);
  expect(takeBugs().length).toBe(1);
});
