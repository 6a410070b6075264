import { execFileSync, execSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { scanPdf } from '../../../../bench/paper-model.ts';
import { same } from '../../../support/data.ts';
import { atTerminal, printSample, recipeOn } from '../../../support/printing.ts';
import { LONG } from '../../../support/tags.ts';
import { lacks, workspace } from '../../../support/workspace.ts';

/** Paints over a part of a picture, given in shares of it. */
async function cover(path, left, top, across, down) {
  const { width, height } = await sharp(path).metadata();
  const create = {
    width: Math.floor(across * width),
    height: Math.floor(down * height),
    channels: 3,
    background: '#fff',
  };
  const patch = { input: { create }, left: Math.floor(left * width), top: Math.floor(top * height) };
  fs.writeFileSync(path, await sharp(path).composite([patch]).jpeg({ quality: 90 }).toBuffer());
}

/** Runs the recipe on the codes that the first one has noted, less some. Reading them again would take long. */
function runWithout(pattern, recipe, work) {
  const codes = String(work.read('seen')).split('\n');
  work.write('fewer', codes.filter((code) => !pattern.test(code)).join('\n'));
  return spawnSync('sh', ['-c', `zbarimg() { cat ../fewer; echo; }; ${recipe}`], {
    cwd: work.path(),
    encoding: 'utf8',
  });
}

const NOTING_CODES = 'zbarimg() { command zbarimg "$@" | tee -a ../seen; }; ';

describe.skipIf(lacks('pdftoppm', 'ffmpeg', 'zbarimg', 'zstd', 'openssl', 'age', 'script'))(
  'with stock tools',
  () => {
    test(
      'the recipe needs only the pages that it says, and names just the missing codes that it needs',
      LONG,
      async () => {
        const { work, json, content, render } = await printSample(20_000, ['--spare', 1]);
        const { text, recipe, checksum } = recipeOn(work.path('p.pdf'));
        expect([json.pages, recipe]).toEqual([3, expect.stringContaining('--nodbus')]);
        expect(text).toMatch(/scan pages 1 to 2 as PNG.*pdftoppm/);
        const [, , third] = render();
        fs.rmSync(third);
        for (const name of ['key', 'codes', 'D']) work.write(name, 'mine');
        work.write('recipe.sh', recipe.replaceAll('\n', '  \n\n '));
        const before = fs.readdirSync(work.path());
        expect(
          spawnSync('sh', ['-c', NOTING_CODES + recipe], { cwd: work.path(), encoding: 'utf8' }),
        ).toMatchObject({
          status: 0,
          stdout: `Signature Verified Successfully\nSigned by ${json.fingerprint}\n`,
        });
        expect(same(work.read('restored/data'), content)).toBe(true);
        expect(fs.readdirSync(work.path()).sort()).toEqual([...before, 'restored', 'seen'].sort());
        expect(['key', 'codes', 'D'].map((name) => String(work.read(name)))).toEqual([
          'mine',
          'mine',
          'mine',
        ]);
        const typedSum = () =>
          String(execSync(/typing: (.*) starts/.exec(text)[1], { cwd: work.path() })).slice(0, 8);
        expect(typedSum()).toBe(checksum);
        work.write('recipe.sh', recipe.replace('head -c 64', 'head-c 64'));
        expect(typedSum()).not.toBe(checksum);

        work.write('restored/data', 'changed since');
        expect(runWithout(/^$/, recipe, work).stderr).toMatch(/File exists/);
        const genuine = String(work.read('seen'));
        work.write('seen', genuine + /^.* D .*$/m.exec(genuine)[0].replace(' D ', ' ../D '));
        runWithout(/^$/, recipe, work);
        expect(['restored/data', 'D'].map((name) => String(work.read(name)))).toEqual([
          'changed since',
          'mine',
        ]);

        fs.rmSync(work.path('restored'), { recursive: true });
        expect(runWithout(/^ALDIS1 \w+ 2 /, recipe, work)).toMatchObject({
          status: 1,
          stdout: 'Missing: page 2 row 1 column 2\n',
        });
        expect(work.exists('restored')).toBe(false);
      },
    );

    test(
      '2 kB restores with a quarter of its page gone, at 200 dpi and beside another printout',
      LONG,
      async () => {
        const { work, content, runRecipe, expectRestores } = await printSample(2000);
        const [scan] = await scanPdf('flatbed200', work.path('p.pdf'), work.path('scans'));
        await cover(scan, 0, 0, 0.5, 0.5);
        await expectRestores(scan);
        fs.copyFileSync((await printSample(10)).render(100)[0], work.path('scans/z-other.pgm'));
        expect(runRecipe().status).toBe(0);
        expect(same(work.read('restored/data'), content)).toBe(true);
      },
    );

    test(
      'an archive that is encrypted to a key opens from its cover, its page and the key’s torn backup',
      LONG,
      async () => {
        const keys = workspace();
        await keys.aldis('reader', ['key', 'export', '--out', keys.path('public')]);
        const { work, content, render, runRecipe } = await printSample(64, [
          '--to',
          keys.path('public'),
          '--cover-sheet',
        ]);
        const pass = ['--passphrase-file', keys.write('pass', 'open sesame')];
        const { fingerprint } = (
          await keys.aldis('reader', ['key', 'export', '--paper', ...pass, '--out', work.path('id.pdf')])
        ).json;
        const cover1 = recipeOn(work.path('p.pdf')).text;
        expect(cover1).toMatch(/QR\scodes/);
        expect(cover1.replace(/\s/g, '').toLowerCase()).toContain(fingerprint);

        execFileSync('pdftoppm', [
          '-r',
          '300',
          '-png',
          '-gray',
          '-singlefile',
          work.path('id.pdf'),
          work.path('scan'),
        ]);
        await cover(work.path('scan.png'), 0, 0, 1, 0.25);
        const backupPage = execFileSync('pdftotext', ['-raw', work.path('id.pdf'), '-'], {
          encoding: 'utf8',
        });
        const [fromScan, fromTyping, opening] = backupPage
          .split('\n')
          .filter((line) => /^(zbarimg|sed|age) /.test(line));
        const typed = /-----BEGIN.*END AGE ENCRYPTED FILE-----\n/s.exec(backupPage)[0];
        work.write('typed.txt', typed);
        const backups = [fromScan, fromTyping].map((line) =>
          String(execSync(`${line}; cat backup.age`, { cwd: work.path() })),
        );
        expect(backups[0]).toBe(backups[1]);
        await atTerminal(opening, work.path(), () => 'open sesame');
        for (const coverPage of render(150).slice(0, 2)) fs.rmSync(coverPage);
        expect(runRecipe().status).toBe(0);
        expect(same(work.read('restored/data'), content)).toBe(true);

        const restore = (file) => keys.aldis('other', ['key', 'import', file, ...pass]);
        const lines = typed.split('\n');
        const slipped = lines.with(3, `${lines[3][0] === 'l' ? 'I' : 'l'}${lines[3].slice(1)}`);
        expect((await restore(work.write('slip.txt', slipped.join('\n')))).stderr).toMatch(
          /Line 3 after BEGIN is mistyped/,
        );
        expect((await restore(work.write('gap.txt', lines.toSpliced(2, 1).join('\n')))).stderr).toMatch(
          /Line 2 after BEGIN is missing/,
        );
        for (const file of [work.write('windows.txt', lines.join('\r\n')), work.path('scan.png')])
          expect((await restore(file)).json.fingerprint).toBe(fingerprint);
      },
    );

    test('three of five keepers’ pages combine by the recipe, and two do not', LONG, async () => {
      const { work, content } = await printSample(300, ['--shares', '3/5']);
      const scan = (set) =>
        execFileSync('pdftoppm', [
          '-r',
          '150',
          '-gray',
          work.path(`p-${set}.pdf`),
          work.path(`scans/${set}`),
        ]);
      fs.mkdirSync(work.path('scans'));
      for (const set of [5, 2, 4]) scan(set);
      const { recipe } = recipeOn(work.path('p-2.pdf'));
      work.write('recipe.sh', NOTING_CODES + recipe);
      const { status } = await atTerminal(
        'sh recipe.sh',
        work.path(),
        (output) => /Passphrase: (\w{64})/.exec(output)[1],
      );
      expect([status, same(work.read('restored/data'), content)]).toEqual([0, true]);
      spawnSync('sh', ['-c', `zbarimg() { cat ../seen; }; age() { sh -c 'kill -HUP $PPID'; }; ${recipe}`], {
        cwd: work.path(),
      });
      expect(fs.readdirSync(work.path()).filter((name) => name.startsWith('tmp.'))).toEqual([]);
      expect(runWithout(/ S 4 /, recipe, work).stdout).toMatch(/Too few shares/);
    });
  },
);
