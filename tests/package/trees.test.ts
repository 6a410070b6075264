// Packages the app around stand-ins for Electron's binary. They test contents and paths, and cannot launch,
// so they are built in a temporary folder and deleted.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startProgram } from '../../bench/harness.ts';
import { INSPECTABLE, packageApp } from '../../scripts/packaging.ts';
import { randomBytes, same } from '../support/data.ts';
import { cover } from '../support/pictures.ts';
import { filesUnder, lacks, workspace } from '../support/workspace.ts';

const ROOT = join(import.meta.dirname, '../..');
const FUSE_MARKER = 'dL7pKGdnNz796PbbjQWNKmHXBZaB9tsX';
/** Version 1, nine fuses, all on. */
const FUSES = `${FUSE_MARKER}\x01\x09111111111`;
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

async function buildTree(work, target, overrides = {}) {
  fs.mkdirSync(work.path('stand-in/resources'), { recursive: true });
  if (target === 'linux')
    fs.chmodSync(
      work.write('stand-in/electron', `#!/bin/sh\nexec '${process.execPath}' "$@"\n# ${FUSES}\n`),
      0o755,
    );
  else {
    const version = [
      'VIProductVersion 1.0.0.0',
      ...['FileVersion', 'FileDescription', 'LegalCopyright'].map((key) => `VIAddVersionKey ${key} 1`),
    ];
    const script = [
      'OutFile stand-in/electron.exe',
      ...version,
      `!include "${join(ROOT, 'assets/installer.nsh')}"`,
      'Section',
      '!insertmacro customInstall',
      '!insertmacro customUnInstall',
      'SectionEnd',
    ];
    execFileSync('makensis', ['-V1', work.write('stand-in.nsi', script.join('\n'))]);
    fs.appendFileSync(work.path('stand-in/electron.exe'), FUSES);
  }
  await packageApp(
    target,
    { ...overrides, electronDist: work.path('stand-in'), directories: { output: work.path('output') } },
    { treeOnly: true },
  );
  return work.path('output', `${target}-unpacked`);
}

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
    const tree = await buildTree(work, 'linux');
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
    const server = start('home', 'serve', 'data', '--host', '127.0.0.1', '--port', '0', '--seconds', '20');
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
    expect((await start('other', 'pack', 'data', '--out', 'x.aldis').finished).status).toBe(0);
  });

  test('the build that Playwright drives differs in one fuse', async () => {
    expect(fusesIn(join(await buildTree(workspace(), 'linux', INSPECTABLE), 'aldis-app'))).toBe('100100001');
  });

  test.skipIf(lacks('makensis'))(
    'the Windows tree has the Windows addon and the command, and nothing of Linux',
    async () => {
      const tree = await buildTree(workspace(), 'win');
      expectContents(tree, '@matrixai/quic-win32-x64');
      expect(fusesIn(join(tree, 'Aldis.exe'))).toBe('100000001');
      expect(filesUnder(join(tree, 'bin'))).toEqual(['aldis.cmd']);
    },
  );
});
