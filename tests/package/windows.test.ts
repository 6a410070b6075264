// The packaged Windows tree on Windows's own Node, under Wine and under Electron's limits.

import * as fs from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { packTar } from 'modern-tar';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { startProgram } from '../../bench/harness.ts';
import { LAB_INTERFACE, labObstacle } from '../../bench/network-lab.ts';
import { takeBugs } from '../support/bugs.ts';
import { randomBytes, same } from '../support/data.ts';
import { fileOf, pack, signTar } from '../support/parcels.ts';
import { cover } from '../support/pictures.ts';
import { ROOT } from '../support/stand-in.ts';
import { bootWine, windowsPath } from '../support/wine.ts';
import { filesUnder, lacks, workspace } from '../support/workspace.ts';

const tree = inject('trees').windows;

describe.skipIf(!tree || lacks('wine', 'script') || labObstacle())('on Windows', () => {
  let wine = null;
  beforeAll(() => {
    wine = bootWine(tree);
  }, 600_000);
  afterAll(() => wine?.shutDown());

  /** The workspace is the drive E:, and the current folder. */
  function computer() {
    const work = workspace();
    wine.plugIn('e', work.path());
    const start = (args, { faults = {}, env = {}, ...options } = {}) =>
      wine.start([...wine.command, ...args.map(String), '--json'], {
        ...options,
        cwd: 'E:\\',
        env: { ALDIS_HOME: 'E:\\home', WINDOWS_FAULTS: JSON.stringify({ root: 'E:\\', ...faults }), ...env },
      });
    async function run(args, options?) {
      const result = await start(args, options).finished;
      return { ...result, json: JSON.parse(result.stdout || 'null') };
    }
    async function succeeds(args, options?) {
      const { status, stderr, json } = await run(args, options);
      expect(status, `${args.join(' ')}\n${stderr}`).toBe(0);
      return json;
    }
    return { work, start, run, succeeds };
  }

  test('doctor passes every carrier', async () => {
    const { json } = await computer().run(['doctor']);
    expect(json.checks.filter(({ ok }) => !ok)).toEqual([]);
    expect(json).toMatchObject({ ok: true, runtime: expect.stringMatching(/Electron .* win32/) });
    expect(json.checks).toHaveLength(8);
  });

  test('a bug under Wine reaches the tests’ bug guard', async () => {
    const { work, run } = computer();
    work.write('planted-bug/file', 'text');
    const preload = JSON.stringify(windowsPath(join(ROOT, 'tests/support/planted-bug.cjs')));
    await run(['pack', 'planted-bug', '--out', 'p.aldis'], {
      env: { NODE_OPTIONS: `${wine.preloads} --require ${preload}` },
    });
    expect(takeBugs()).toContainEqual(expect.stringMatching(/^TypeError\n.*plantedBug/));
  });

  test('what Windows writes at a long path it reads back, and Linux saves with folders that can be entered', async () => {
    const { work, succeeds } = computer();
    const deep = ['d'.repeat(140), 'é'.repeat(120)];
    const content = randomBytes(3000);
    work.write('tree/sub/遺言.asar', content);
    work.write(join(...deep, 'cover.jpg'), await cover(200, 200).jpeg().toBuffer());
    const at = (name) => ['E:', ...deep, name].join('\\');
    for (const [out, ...command] of [
      ['frames', 'show', '--size', '1280x720', '--seconds', 0.3],
      ['page.pdf', 'print'],
      ['hidden.png', 'hide', '--cover', at('cover.jpg')],
    ]) {
      await succeeds([...command, 'tree', '--out', at(out)]);
      await work.aldis('linux', ['receive', work.path(...deep, out), '--out', work.path(`linux-${out}`)]);
      expect(same(work.read(`linux-${out}/tree/sub/遺言.asar`), content)).toBe(true);
      expect(fs.statSync(work.path(`linux-${out}/tree/sub`)).mode & 0o777).toBe(0o755 & ~process.umask());
    }
    await succeeds(['pack', '-', '--out', 'piped.aldis'], { input: 'piped text' });
    await succeeds(['receive', 'piped.aldis', '--out', 'back']);
    expect(String(work.read('back/stdin'))).toBe('piped text');
    await succeeds(['receive', at('hidden.png'), '--out', 'back']);
    expect(same(work.read('back/tree/sub/遺言.asar'), content)).toBe(true);
  });

  test('awkward names are saved to the root of a FAT stick under a scanner, each changed one with a note', async () => {
    const { work, succeeds } = computer();
    const names = [
      'CON',
      'nul.txt',
      'a:b',
      'back\\slash',
      '..\\..\\out',
      'dot.',
      'space ',
      'what?*',
      'Case',
      'case',
      'وصية 🌍',
      '%PATH%^&',
    ];
    const long = `${'folder-name/'.repeat(30)}leaf`;
    const entries = [
      ...[...names, long].map((name) => ({
        header: { name: `d/${name}`, size: Buffer.byteLength(name), mtime: new Date(1e9) },
        body: name,
      })),
      { header: { name: 'd/link', type: 'symlink', size: 0, linkname: 'case' } },
    ];
    work.write('p.aldis', fileOf(await signTar(await packTar(entries), entries.length)));
    const { notes, saved } = await succeeds(['receive', 'p.aldis', '--out', 'E:\\'], {
      faults: { scanner: 2, fat: 'E:\\' },
    });
    expect(saved).toEqual(['E:\\d']);
    const files = filesUnder(work.path('d'));
    expect(files.map((name) => String(work.read(`d/${name}`))).sort()).toEqual([...names, long].sort());
    expect(files).toEqual(
      expect.arrayContaining(['_CON', '_nul.txt', 'a_b', '.._.._out', 'case (2)', 'وصية 🌍', '%PATH%^&']),
    );
    expect(Math.max(...files.map((name) => `E:\\d\\${name}`.length))).toBeLessThan(260);
    expect(notes.filter((note) => note.startsWith('Renamed')).length).toBeGreaterThanOrEqual(10);
    expect(notes.join('\n')).toMatch(/would not take the times.*cannot make its link/s);
  });

  test('a file of 4 GiB is refused for FAT32 before it is written', async () => {
    const { work, run } = computer();
    const tar = await packTar([{ header: { name: 'huge', size: 0 } }]);
    // The header alone will do, since the refusal comes before the content.
    const header = Buffer.from(tar.subarray(0, 512));
    header.write((2 ** 32).toString(8), 124);
    header.fill(' ', 148, 156).write(
      `${header
        .reduce((a, b) => a + b)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
    const endless = Buffer.concat([header, Buffer.alloc(2 ** 20)]);
    work.write('p.aldis', fileOf(await signTar(endless, 1, { streamSize: 2 ** 32 + 1536 })));
    expect(await run(['receive', 'p.aldis', '--out', 'out'], { faults: { fat: 'E:\\' } })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/“huge” is 4 GiB or more, which a FAT32 disk cannot hold/),
    });
  });

  test('shares cross between Windows and Linux, and an update replaces a read-only file but waits for an open one', async () => {
    const { work, start, run, succeeds } = computer();
    const { lab } = wine;
    const content = randomBytes(500_000);
    work.write('site/big', content);
    for (const name of ['locked', 'open']) work.write(`site/${name}`, 'new');
    const onLinux = (...args) => work.start('linux', args, lab.on(1));
    onLinux('cast', work.path('site'), '--interface', LAB_INTERFACE, '--name', 'site', '--seconds', 300);
    await succeeds(['listen', '--interface', lab.addressOf(0), '--name', 'site', '--out', 'mirror']);
    expect(same(work.read('mirror/site/big'), content)).toBe(true);

    for (const name of ['locked', 'open']) work.write(`mirror/site/${name}`, 'old');
    fs.chmodSync(work.path('mirror/site/locked'), 0o444);
    const [address] = await onLinux(
      'serve',
      work.path('site'),
      '--host',
      lab.addressOf(1),
      '--port',
      0,
    ).printed(/[\d.]+:\d+/);
    const update = ['fetch', address, '--update', '--out', 'mirror'];
    const texts = () => ['locked', 'open'].map((name) => String(work.read(`mirror/site/${name}`)));
    expect(await run(update, { faults: { reading: ['E:\\mirror\\site\\open'] } })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/open”: .*another program has it open.* Nothing was changed/),
    });
    expect([texts(), fs.statSync(work.path('mirror/site/locked')).mode & 0o200]).toEqual([['old', 'old'], 0]);
    await succeeds(update);
    expect(texts()).toEqual(['new', 'new']);

    const [served] = await start([
      'serve',
      'mirror\\site',
      '--host',
      lab.addressOf(0),
      '--port',
      0,
      '--seconds',
      200,
    ]).printed(/[\d.]+:\d+/);
    expect((await onLinux('fetch', served, '--out', work.path('back')).finished).status).toBe(0);
    expect(same(work.read('back/site/big'), content)).toBe(true);
  });

  test('without the Visual C++ runtime, QUIC says what to install', async () => {
    const { json } = await computer().run(['fetch', '127.0.0.1:9', '--out', 'out'], {
      wineEnv: { WINEDLLOVERRIDES: 'vcruntime140=d' },
    });
    expect(json.error.message).toMatch(
      /^QUIC is off: [^\r\n]*Visual C\+\+ Redistributable \(x64\)[^\r\n]*vc_redist.x64.exe/,
    );
  });

  test('the installer’s command reaches the launcher, which passes arguments, input and failure on', async () => {
    const { work } = computer();
    const installer = ['wine', join(tree, '../installer.exe'), '/D=C:\\My Programs\\Aldis'];
    // NSIS takes the folder unquoted, so it goes as two words.
    wine.runSync(...installer.flatMap((word) => (word.startsWith('/D') ? word.split(' ') : word)));
    const shim = '"%LOCALAPPDATA%\\Microsoft\\WindowsApps\\aldis.cmd"';
    const type = (line) =>
      wine.start(['cmd.exe', '/c', `call ${shim} ${line}`], {
        isVerbatim: true,
        cwd: 'E:\\',
        env: { ALDIS_HOME: 'E:\\home' },
      }).finished;
    work.write('input', 'piped text');
    const packed = await type('pack - --out "two words.aldis" <input');
    expect(packed.status, packed.stderr).toBe(0);
    await work.aldis('linux', ['receive', work.path('two words.aldis'), '--out', work.path('out')]);
    expect(String(work.read('out/stdin'))).toBe('piped text');
    // Wine's cmd turns every failing status into 1.
    expect((await type('inbox discard')).status).not.toBe(0);

    // Not the whole profile, whose other folders are links into the real home.
    const local = join(wine.prefix, 'drive_c/users', userInfo().username, 'AppData/Local');
    const shims = () => filesUnder(local).filter((name) => name.endsWith('aldis.cmd'));
    expect(shims()).toHaveLength(1);
    wine.runSync('env', 'UNINSTALL=1', ...installer.slice(0, 2));
    expect(shims()).toEqual([]);
  });

  test('the installed command asks for a passphrase at the console, and does not show it', async () => {
    const { work } = computer();
    work.write(
      'p.aldis',
      fileOf(await pack({ secret: 'text' }, { encryption: { passphrase: 'open sesame' } })),
    );
    const line = ['wine', ...wine.command, 'receive', 'E:\\p.aldis', '--out', 'E:\\out']
      .map((word) => `'${word}'`)
      .join(' ');
    const console = startProgram(
      [...wine.lab.on(0), 'script', '-qec', `stty cols 120 rows 40; ${line}`, '/dev/null'],
      {
        ...wine.env,
        ALDIS_HOME: windowsPath(work.path('home')),
        NODE_OPTIONS: wine.preloads,
      },
    );
    await console.printed(/parcel:/);
    console.child.stdin.write('not it\r');
    await console.printed(/again:/);
    console.child.stdin.write('open sesame\r');
    const { status, stdout } = await console.finished;
    expect([status, stdout.includes('sesame'), String(work.read('out/secret'))]).toEqual([0, false, 'text']);
  });
});
