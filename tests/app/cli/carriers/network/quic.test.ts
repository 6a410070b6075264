import { X509Certificate } from 'node:crypto';
import { createSocket } from 'node:dgram';
import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  identityInCertificate,
  issueCertificate,
} from '../../../../../app/main/carriers/network/quic/certificate.ts';
import { connectQuic } from '../../../../../app/main/carriers/network/quic/client.ts';
import { encodePublicKeys } from '../../../../../core/identity/identity.ts';
import { hex, randomBytes, same } from '../../../../support/data.ts';
import { alice, mallory } from '../../../../support/parcels.ts';
import { LONG } from '../../../../support/tags.ts';
import { describeTree, filesUnder, workspace } from '../../../../support/workspace.ts';

function setUp() {
  const work = workspace();
  return {
    work,
    async serve(home, ...args) {
      const server = work.start(home, [
        'serve',
        ...args,
        '--host',
        '127.0.0.1',
        '--port',
        0,
        '--seconds',
        900,
      ]);
      const [, port] = await server.printed(/at 127.0.0.1:(\d+)/);
      const fetch = (...flags) =>
        work.aldis('b', ['fetch', `127.0.0.1:${port}`, '--out', work.path('out'), ...flags]);
      return { ...server, port: Number(port), fetch };
    },
    fingerprintOf: async (home) => (await work.aldis(home, ['key', 'show'])).json.fingerprint,
  };
}

test(
  'clients fetch at once and apart, and a server shrugs off junk, unknown routes and oversized frames',
  LONG,
  async () => {
    const { work, serve } = setUp();
    const contents = [randomBytes(8_000_000, 1), randomBytes(8_000_000, 2)];
    const { port, fetch, printed } = await serve(
      'a',
      work.write('one', contents[0]),
      '--name',
      'one',
      '--share',
      `two=${work.write('two', contents[1])}`,
    );
    // It answers nobody until both are packed.
    await printed(/at 127.0.0.1.*at 127.0.0.1/s);
    const socket = createSocket('udp4');
    for (let i = 0; i < 50; i++)
      await new Promise((sent) =>
        socket.send(
          Buffer.concat([Buffer.from('c000000001', 'hex'), randomBytes(1300, i)]),
          port,
          '127.0.0.1',
          sent,
        ),
      );
    socket.close();
    const client = await connectQuic(
      { host: '127.0.0.1', port },
      { signal: new AbortController().signal, scratch: work.path('key-log') },
    );
    expect(work.exists('key-log')).toBe(false);
    await expect(client.request('/echo')).rejects.toThrow('unknown route');
    await expect(client.request('block', new Uint8Array(32))).rejects.toThrow('no such block');
    await expect(client.request('block', new Uint8Array(50_000))).rejects.toThrow('over the limit');

    await Promise.all([fetch('--name', 'one'), fetch('--name', 'two')]);
    expect([same(work.read('out/one'), contents[0]), same(work.read('out/two'), contents[1])]).toEqual([
      true,
      true,
    ]);
    expect(await fetch()).toMatchObject({ status: 2, stderr: expect.stringMatching(/It has: “one”, “two”/) });
    expect(await fetch('--name', 'one', '--from', 'a'.repeat(40))).toMatchObject({
      status: 4,
      stderr: expect.stringMatching(/certificate/),
    });
  },
);

test('a certificate cannot be moved to another identity', async () => {
  const der = new X509Certificate((await issueCertificate(mallory)).certificate).raw;
  expect(identityInCertificate(der)).toEqual(mallory.publicKeys);
  const [theirs, ours] = [mallory, alice].map(({ publicKeys }) => hex(encodePublicKeys(publicKeys)));
  expect(() =>
    identityInCertificate(Buffer.from(der.toString('latin1').replace(theirs, ours), 'latin1')),
  ).toThrow('not signed by the identity');
});

test('a fetch whose server dies times out with its progress kept, and resumes', LONG, async () => {
  const { work, serve } = setUp();
  const content = randomBytes(80_000_000);
  const first = await serve('a', work.write('data', content));
  const fetching = first.fetch();
  await expect.poll(() => filesUnder(work.path('b/inbox/blocks')).length, { interval: 5 }).toBeGreaterThan(8);
  first.child.kill('SIGKILL');
  expect(await fetching).toMatchObject({ status: 3, stderr: expect.stringMatching(/not answered.*is kept/) });
  expect((await work.aldis('b', ['inbox'])).json.transfers).toMatchObject([
    { route: 'network', way: { mode: 'quic', address: expect.stringMatching(/^127.0.0.1:\d+$/) } },
  ]);
  expect((await (await serve('a', work.path('data'))).fetch()).json.bytesReceived).toBeLessThan(
    content.length,
  );
  expect(same(work.read('out/data'), content)).toBe(true);
});

test(
  'an update fetches only what differs, deletes nothing, and refuses strangers and replays',
  LONG,
  async () => {
    const { work, serve, fingerprintOf } = setUp();
    const big = randomBytes(30_000_000);
    work.write('tree/big', big);
    work.write('tree/dropped', 'old');
    work.write('tree/key', 'same');
    const old = await serve('a', work.path('tree'));
    expect(await old.fetch('--update')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/needs a named sender/),
    });
    await old.fetch();
    work.write('out/tree/mine', 'mine');
    fs.utimesSync(work.path('out/tree/big'), 1, 1);

    work.write('tree/big', Buffer.concat([big.subarray(0, 15e6), Buffer.from('edit'), big.subarray(15e6)]));
    work.write('tree/new/file', 'new');
    fs.chmodSync(work.path('tree/key'), 0o600);
    fs.rmSync(work.path('tree/dropped'));
    const updated = await (await serve('a', work.path('tree'))).fetch('--update');
    expect(updated.json.bytesReceived).toBeLessThan(8_000_000);
    const after = describeTree(work.path('out/tree'));
    expect(after.children).toMatchObject(describeTree(work.path('tree')).children);
    expect([Object.keys(after.children).sort(), fs.statSync(work.path('out/tree/key')).mode & 0o777]).toEqual(
      [['big', 'dropped', 'key', 'mine', 'new'], 0o600],
    );

    for (const flags of [[], ['--from', await fingerprintOf('a')]]) {
      expect(await old.fetch('--update', ...flags)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/older than the last one applied/),
      });
    }
    // Having sent something else to the folder gives a stranger no say over this.
    await (await serve('stranger', work.write('gift', 'gift'))).fetch();
    work.write('evil/tree/big', 'evil');
    expect((await (await serve('stranger', work.path('evil/tree'))).fetch('--update')).status).toBe(4);
    expect(describeTree(work.path('out/tree'))).toEqual(after);
  },
);

test(
  'an update never writes through a link, and an encrypted offer can go back to an earlier version',
  LONG,
  async () => {
    const { work, serve, fingerprintOf } = setUp();
    const to = ['--to', (await work.aldis('b', ['key', 'show'])).json.publicKey];
    const from = ['--update', '--from', await fingerprintOf('a')];
    for (const text of ['one', 'two', 'one']) {
      expect((await (await serve('a', '--text', text, ...to)).fetch(...from)).status).toBe(0);
      expect(work.read('out/message.txt').toString()).toBe(text);
    }
    work.write('tree/file', 'new');
    work.write('elsewhere/file', 'untouched');
    fs.symlinkSync(work.path('elsewhere'), work.path('out/tree'));
    expect((await (await serve('a', work.path('tree'))).fetch(...from)).stderr).toMatch(/move it away first/);
    expect(work.read('elsewhere/file').toString()).toBe('untouched');
  },
);
