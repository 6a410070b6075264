import { once } from 'node:events';
import { get } from 'node:http';
import { decode, encode } from '@msgpack/msgpack';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { serveApp } from '../../../../app/main/hosts/browser/server.ts';
import { DiskStation } from '../../../../app/main/system/disk-station.ts';
import { workspace } from '../../../support/workspace.ts';

async function serve() {
  const work = workspace();
  const station = new DiskStation(work.path('home'));
  const server = await serveApp(station, 0);
  onTestFinished(() => server.close().then(() => station.close()));
  const { origin, host, port, hash } = new URL(server.url);
  const connect = (token = hash.slice(1), headers = {}) =>
    new WebSocket(`ws://${host}/socket?token=${token}`, { headers: { Origin: origin, ...headers } });
  const request = async (path, headers = {}) =>
    (await once(get({ host: '127.0.0.1', port, path, headers }), 'response'))[0].resume();
  return { work, server, connect, request, token: hash.slice(1), port };
}

test('the socket needs the token, our Origin and our Host', async () => {
  const { connect, token, port } = await serve();
  const rebound = { Host: `evil.example:${port}`, Origin: `http://evil.example:${port}` };
  for (const attempt of [
    () => connect('wrong'),
    () => connect(token, { Origin: 'http://evil.example' }),
    () => connect(token, rebound),
  ]) {
    await expect(once(attempt(), 'open')).rejects.toThrow('403');
  }
  await once(connect(), 'open');
});

test('only the renderer’s own files are served, under the policy, and the launch link works once', async () => {
  const { request, server, token } = await serve();
  expect((await request('/')).headers['content-security-policy']).toMatch(
    /default-src 'none'.*wasm-unsafe-eval/,
  );
  for (const path of ['/../aldis.js', '/%2e%2e/aldis.js', '//etc/passwd'])
    expect((await request(path)).statusCode).toBe(404);
  expect((await request('/', { Host: 'evil.example' })).statusCode).toBe(403);
  const { pathname } = new URL(server.launchUrl);
  expect((await request(pathname)).headers.location).toBe(`/#${token}`);
  expect((await request(pathname)).statusCode).toBe(404);
});

test('requests are validated, and the private key is in no reply', async () => {
  const { connect, work } = await serve();
  const socket = connect();
  await once(socket, 'open');
  const call = (method, params) =>
    new Promise((resolve) => {
      socket.on('message', (data) => decode(data).id === 1 && resolve(decode(data)));
      socket.send(encode({ call: 1, method, params }));
    });
  expect((await call('constructor', {})).failure.message).toMatch(/no such method/);
  expect((await call('inbox.discard', { id: '../keys' })).failure.message).toMatch(/bad id/);
  const climbing = { batch: crypto.randomUUID(), path: '../../x', mtime: 0, bytes: new Uint8Array(1) };
  expect((await call('upload.write', climbing)).failure.message).toMatch(/not a relative path/);
  const replies = JSON.stringify([await call('keys.list', {}), await call('app.info', {})]);
  const { seed } = JSON.parse(work.read('home/keys/identity.json')).secret;
  expect(replies).toContain('fingerprint');
  expect(replies).not.toContain(seed);
});
