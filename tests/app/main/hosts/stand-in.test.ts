// The stand-in is worth only what it refuses.
import { describe, expect, test } from 'vitest';
import { startProgram } from '../../../../bench/harness.ts';
import { acrossIpc } from '../../../support/electron/api.mjs';
import { LIMITS, ROOT } from '../../../support/stand-in.ts';
import { describeTree, workspace } from '../../../support/workspace.ts';

const UNDER_ELECTRON = { NODE_OPTIONS: `--require ${JSON.stringify(LIMITS)}` };

test('IPC refuses shared memory and functions, and carries the whole buffer behind a view', () => {
  expect(() => acrossIpc(new Uint8Array(new SharedArrayBuffer(4)))).toThrow('could not be cloned');
  expect(() => acrossIpc({ call() {} })).toThrow('could not be cloned');
  expect(acrossIpc(Buffer.alloc(100).subarray(0, 1)).buffer.byteLength).toBe(100);
});

describe('under Electron’s limits', () => {
  test('a worker thread meets archives, the memory cage, wasm sharp and no ffmpeg', async () => {
    const work = workspace();
    const probe = `
      const attempt = (run) => { try { return run(); } catch (error) { return error.message; } };
      const { quiche } = require('@matrixai/quic/dist/native/index.js');
      const host = { host: '127.0.0.1', port: 1 };
      const connection = quiche.Connection.connect(null, new Uint8Array(20), host, host, new quiche.Config());
      require('sharp')({ create: { width: 1, height: 1, channels: 3, background: 'red' } }).png().toBuffer().then((png) =>
        console.log(JSON.stringify([
          attempt(() => require('node:fs').readFileSync(${JSON.stringify(work.write('a.asar', 'text'))})),
          attempt(() => connection.sourceId()),
          attempt(() => (connection.close(false, 0, Buffer.from('why')), connection.localError())),
          png.buffer.constructor.name,
          require('node:child_process').spawnSync('ffmpeg').error.code,
        ])));`;
    const script = `new worker_threads.Worker(${JSON.stringify(probe)}, { eval: true, execArgv: [] })`;
    const { stdout, stderr } = await startProgram([process.execPath, '-e', script], UNDER_ELECTRON, ROOT)
      .finished;
    expect(JSON.parse(stdout || '0'), stderr).toEqual([
      expect.stringMatching(/^Invalid package/),
      'Create external arraybuffer failed',
      'Create external arraybuffer failed',
      'SharedArrayBuffer',
      'ENOENT',
    ]);
  });

  test('the command sends, saves and updates a tree that holds .asar files', async () => {
    const work = workspace(UNDER_ELECTRON);
    for (const name of ['app.asar', 'deep.asar/inner.ASAR']) work.write(`tree/${name}`, name);
    const server = work.start('a', ['serve', work.path('tree'), '--host', '127.0.0.1', '--port', 0]);
    const [address] = await server.printed(/127.0.0.1:\d+/);
    for (const flags of [[], ['--update']]) {
      const { status, stderr } = await work.aldis('b', [
        'fetch',
        address,
        '--out',
        work.path('out'),
        ...flags,
      ]);
      expect(status, stderr).toBe(0);
      expect(describeTree(work.path('out/tree'))).toEqual(describeTree(work.path('tree')));
      work.write('out/tree/app.asar', 'changed');
    }
    server.child.kill('SIGINT');
    expect((await server.finished).stdout).toContain('Receivers that finished: 2');
  });
});
