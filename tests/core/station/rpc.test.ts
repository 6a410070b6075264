import { expect, test } from 'vitest';
import { AldisError } from '../../../core/errors.ts';
import { RpcClient, RpcServer } from '../../../core/station/rpc.ts';

/** Messages are copied and arrive late, as between threads. */
function connected(handle, options?) {
  const log = [];
  const later = (message, receiver) => setImmediate(() => receiver.receive(structuredClone(message)));
  const client = new RpcClient((request) => later(request, server));
  const server = new RpcServer(
    (call, job) => {
      log.push(`start ${call.call}`);
      return handle(call, job);
    },
    (reply) => {
      log.push(`reply ${reply.id}`);
      later(reply, client);
    },
    options,
  );
  return { client, server, log };
}

const sleep = ({ params }) => new Promise((resolve) => setTimeout(resolve, params, params));
const untilCancelled = (_, { signal, onProgress }) =>
  new Promise((_, reject) => {
    onProgress({ label: 'Waiting', done: 0, total: 0 });
    signal.onabort = () => reject(signal.reason);
  });

test.each([
  [false, ['start 0', 'start 1', 'reply 1', 'reply 0']],
  [true, ['start 0', 'reply 0', 'start 1', 'reply 1']],
])('each call gets its own result, with inOrder %s', async (inOrder, order) => {
  const { client, log } = connected(sleep, { inOrder });
  expect(await Promise.all([client.call('sleep', 200), client.call('sleep', 1)])).toEqual([200, 1]);
  expect([log, client.pendingCount]).toEqual([order, 0]);
});

test('a call reports progress, and can be cancelled from either end', async () => {
  const { client, server } = connected(untilCancelled);
  const abort = new AbortController();
  await expect(
    client.call('wait', null, { signal: abort.signal, onProgress: () => abort.abort() }),
  ).rejects.toMatchObject({ code: 'cancelled' });
  await expect(client.call('wait', null, { onProgress: () => server.cancelAll() })).rejects.toMatchObject({
    code: 'cancelled',
  });
});

test('calls fail when the other end has gone', async () => {
  const { client } = connected(untilCancelled);
  const waiting = client.call('wait', null);
  client.rejectAll(new AldisError('io', 'gone'));
  await expect(waiting).rejects.toThrow('gone');
});
