// The packaged trees, around stand-ins for Electron's binary: their contents, and the command in them.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { startProgram } from '../../bench/harness.ts';
import { randomBytes, same } from '../support/data.ts';
import { cover } from '../support/pictures.ts';
import { FUSE_MARKER, ROOT } from '../support/stand-in.ts';
import { filesUnder, workspace } from '../support/workspace.ts';

const trees = inject('trees');
const SHARED_MODULES = [
  '@emnapi/runtime',
  '@img/colour',
  '@img/sharp-wasm32',
  '@matrixai/quic',
  'detect-libc',
  'semver',
  'sharp',
  'tslib',
];

function fusesIn(binary) {
  return fs.readFileSync(binary, 'latin1').split(FUSE_MARKER)[1].slice(2, 11);
}

function expectContents(tree, addon) {
  const app = join(tree, 'resources/app');
  const wanted = filesUnder(join(ROOT, 'dist')).filter((name) => !/^(types\/|index\.js$)/.test(name));
  expect(wanted).toEqual(
    expect.arrayContaining([
      'task-worker.js',
      'preload.cjs',
      'zstd.wasm',
      'pdfium.wasm',
      'renderer/read-worker.js',
      'renderer/zxing_reader.wasm',
      'fonts/unifont-latin-400-normal.woff',
    ]),
  );
  expect(filesUnder(join(app, 'dist'))).toEqual(wanted);
  expect(fs.readdirSync(app).sort()).toEqual(['LICENSE', 'dist', 'node_modules', 'package.json']);
  const files = filesUnder(join(app, 'node_modules'));
  const packages = files
    .flatMap((name) => /(?:^|node_modules\/)((?:@[^/]+\/)?[^/]+)\/package\.json$/.exec(name)?.[1] ?? [])
    .filter((name) => !name.startsWith('node_modules'));
  expect([...new Set(packages)].sort()).toEqual([...SHARED_MODULES, addon].sort());
  expect(
    files
      .filter((name) => /\.(node|dll|so[.\d]*)$/.test(name))
      .map((name) => name.split('/').slice(0, 2).join('/')),
  ).toEqual([addon]);
}

describe.skipIf(process.platform !== 'linux')('packaged trees', () => {
  test('the Linux tree has all that it needs and nothing else, and every carrier works from it', async () => {
    const work = workspace();
    const tree = work.path('tree');
    fs.cpSync(trees.linux, tree, { recursive: true });
    expectContents(tree, '@matrixai/quic-linux-x64');
    expect(fusesIn(join(tree, 'aldis-app'))).toBe('100000001');

    const start = (home, ...args) =>
      startProgram([join(tree, 'bin/aldis'), ...args], { ALDIS_HOME: work.path(home) }, work.path());
    const content = randomBytes(9000);
    work.write('data', content);
    await cover(200, 200).toFile(work.path('cover.jpg'));
    const carriers = {
      frames: ['show'],
      'page.pdf': ['print', '--title', '遺言 وصية'],
      'hidden.png': ['hide', '--cover', 'cover.jpg'],
    };
    for (const [out, [command, ...flags]] of Object.entries(carriers)) {
      for (const args of [
        [command, 'data', ...flags, '--out', out],
        ['receive', out, '--out', `from-${command}`],
      ]) {
        const { status, stderr } = await start('home', ...args).finished;
        expect(status, stderr).toBe(0);
      }
      expect(same(work.read(`from-${command}/data`), content)).toBe(true);
    }
    const server = start('home', 'serve', 'data', '--host', '127.0.0.1', '--port', '0', '--seconds', '300');
    expect(
      (await start('other', 'fetch', (await server.printed(/127.0.0.1:\d+/))[0], '--out', 'fetched').finished)
        .status,
    ).toBe(0);
    server.child.kill();

    fs.rmSync(join(tree, 'resources/app/node_modules/@matrixai'), { recursive: true });
    expect(await start('other', 'fetch', '127.0.0.1:9', '--out', 'x').finished).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/QUIC is off.*not installed/),
    });
    const doctor = await start('other', 'doctor', '--json').finished;
    const { checks, missing } = JSON.parse(doctor.stdout);
    expect([doctor.status, missing]).toEqual([1, [expect.stringMatching(/^ffmpeg is not/)]]);
    expect(checks.filter(({ ok }) => !ok)).toMatchObject([
      { name: 'QUIC', problem: expect.stringMatching(/not installed/) },
    ]);
    expect((await start('other', 'pack', 'data', '--out', 'x.aldis').finished).status).toBe(0);
  });

  test('the app’s binary passes a command on, as it does in an AppImage', async () => {
    const env = { ALDIS_HOME: workspace().path('home') };
    const run = (...args) =>
      startProgram([join(trees.linux, 'aldis-app'), '--no-sandbox', ...args], env).finished;
    expect(await run('key', 'show')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Fingerprint/),
    });
    expect((await run('inbox', 'discard')).status).toBe(2);
  });

  test('the deb asks for sound and graphics libraries, and the AppImage needs no libfuse2', () => {
    const config = fs.readFileSync(join(ROOT, 'electron-builder.yml'), 'utf8');
    for (const line of ['- libasound2t64 | libasound2', '- libgbm1', 'appimage: "1.0.3"'])
      expect(config).toContain(line);
  });

  test('the build that Playwright drives differs in one fuse', async () => {
    expect(fusesIn(join(trees.inspectable, 'aldis-app'))).toBe('100100001');
  });

  test.skipIf(!trees.windows)(
    'the Windows tree has the Windows addon and the command, and nothing of Linux',
    async () => {
      const tree = trees.windows;
      expectContents(tree, '@matrixai/quic-win32-x64');
      expect(fusesIn(join(tree, 'Aldis.exe'))).toBe('100000001');
      expect(filesUnder(join(tree, 'bin'))).toEqual(['aldis.cmd']);
    },
  );
});
