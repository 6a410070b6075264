import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { scanPdf } from '../../../../bench/paper-model.ts';
import { sum } from '../../../../core/bytes.ts';
import { planPaper } from '../../../../core/paper/plan.ts';
import { restoreRecipe } from '../../../../core/paper/recipe.ts';
import { randomBytes, same } from '../../../support/data.ts';
import { scannerPdf } from '../../../support/scanner-pdf.ts';
import { LONG } from '../../../support/tags.ts';
import { lacks, workspace } from '../../../support/workspace.ts';

async function printed(size, options = []) {
  const work = workspace();
  const content = randomBytes(size);
  const { json } = await work.aldis('a', [
    'print',
    work.write('data', content),
    '--out',
    work.path('p.pdf'),
    ...options,
  ]);
  let homes = 0;
  const receive = (...inputs) =>
    work.aldis(`b${homes}`, ['receive', ...inputs, '--out', work.path(`out${homes++}`)]);
  return {
    work,
    json,
    content,
    receive,
    render(dpi = 300) {
      fs.mkdirSync(work.path('scans'), { recursive: true });
      execFileSync('pdftoppm', [
        '-r',
        String(dpi),
        '-gray',
        '-png',
        work.path('p.pdf'),
        work.path('scans/page'),
      ]);
      return fs.readdirSync(work.path('scans')).map((name) => work.path('scans', name));
    },
    async expectRestores(...inputs) {
      const result = await receive(...inputs);
      expect(result.status, `${inputs}: ${result.stderr}`).toBe(0);
      expect(same(fs.readFileSync(result.json.saved[0]), content)).toBe(true);
      return result;
    },
    /** Runs the recipe exactly as the PDF has it. */
    runRecipe() {
      const text = execFileSync('pdftotext', ['-layout', '-l', '1', work.path('p.pdf'), '-'], {
        encoding: 'utf8',
      });
      const recipe = /\(set -e;.*restored\)/s.exec(text)[0];
      return { recipe, ...spawnSync('sh', ['-c', recipe], { cwd: work.path(), encoding: 'utf8' }) };
    },
  };
}

test('whichever pages are lost, up to the spares, every block keeps enough codes', () => {
  const sizes = fc.array(fc.integer({ min: 100, max: 900_000 }), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(sizes, fc.nat(5), fc.constantFrom('standard', 'dense'), (lengths, spare, density) => {
      const blocks = [
        ...lengths.map((length, i) => ({ role: 'data', hash: `${i}`, length })),
        { role: 'manifest', hash: 'm', length: 223 + 35 * lengths.length },
      ];
      const { pages, allotments, grid } = planPaper(blocks, density, spare);
      expect(sum(allotments.map(({ codes }) => codes))).toBe(pages * grid.columns * grid.rows);
      return allotments.every(
        ({ codes, sourceCodes }) =>
          codes - spare * Math.floor(codes / pages) - Math.min(spare, codes % pages) > sourceCodes,
      );
    }),
    { seed: 8 },
  );
});

describe.skipIf(lacks('pdftoppm', 'ffmpeg'))('paper', () => {
  test(
    '17 kB is one standard page, which restores from a damaged scan, a photo and the PDF',
    LONG,
    async () => {
      const { work, json, expectRestores } = await printed(17_000);
      expect(json.pages).toBe(1);
      const [damaged] = await scanPdf('flatbed300', work.path('p.pdf'), work.path('damaged'), {
        isDamaged: true,
      });
      expect((await expectRestores(damaged)).stderr).toMatch(
        /Page 1 of 1: read \d+ of 30 codes; failed at row/,
      );
      await expectRestores(...(await scanPdf('photo', work.path('p.pdf'), work.path('photo'))));
      await expectRestores(work.path('p.pdf'));
    },
  );

  test(
    '160 kB is one dense page, which restores from a 600 dpi scan; a coarse scan is told what it needs',
    LONG,
    async () => {
      const { work, json, expectRestores, receive } = await printed(160_000, [
        '--density',
        'dense',
        '--paper',
        'letter',
      ]);
      expect(json.pages).toBe(1);
      const [scan] = await scanPdf('flatbed600', work.path('p.pdf'), work.path('scan'));
      await expectRestores(scan);
      await sharp(scan).resize(1240).toFile(work.path('coarse.jpg'));
      expect((await receive(work.path('coarse.jpg'))).stderr).toMatch(/about 150 dpi; needs 300, or 600/);
    },
  );

  test(
    'any spare pages may be lost, one more may not, and a check reports the margin and keeps nothing',
    LONG,
    async () => {
      const { work, json, render, expectRestores, receive } = await printed(60_000, ['--spare', 2]);
      const pages = render(200);
      expect([json.pages, json.pagesNeeded]).toEqual([5, 3]);
      for (const kept of [
        [0, 1, 2],
        [4, 3, 2],
        [4, 0, 2],
      ])
        await expectRestores(...kept.map((i) => pages[i]));
      expect(await receive(pages[0], pages[3])).toMatchObject({
        status: 3,
        stderr: expect.stringMatching(/Not seen: pages 2, 3, 5.*needs about/s),
      });
      expect(await work.aldis('checker', ['check', ...pages.slice(1)])).toMatchObject({
        status: 0,
        json: { restores: true, sparePages: 1 },
      });
      expect(await work.aldis('checker', ['check', pages[0]])).toMatchObject({
        status: 3,
        json: { restores: false },
      });
      expect(work.exists('checker/inbox')).toBe(false);
    },
  );

  test('a page restores from every format, turned, mirrored, or beside another', LONG, async () => {
    const { work, render, expectRestores } = await printed(30_000, ['--spare', 0]);
    const [first, second] = render();
    const to = (name) => work.path(name);
    const ffmpeg = (...args) => execFileSync('ffmpeg', ['-v', 'error', ...args]);
    await sharp(first).toColourspace('cmyk').withMetadata({ orientation: 6 }).toFile(to('cmyk.JPG'));
    await sharp(second)
      .flop()
      .rotate(33, { background: '#fff' })
      .webp({ quality: 85, effort: 0 })
      .toFile(to('mirrored.WebP'));
    await expectRestores(to('mirrored.WebP'), to('cmyk.JPG'));

    fs.mkdirSync(to('folder'));
    ffmpeg('-i', first, '-vf', 'transpose', '-pix_fmt', 'monob', to('folder/page.BMP'));
    await sharp(second)
      .threshold()
      .toColourspace('b-w')
      .tiff({ compression: 'ccittfax4', bitdepth: 1 })
      .toFile(to('folder/z-fax.tif'));
    work.write('folder/Thumbs.db', 'stray');
    work.write('folder/broken.png', fs.readFileSync(first).subarray(0, 20));
    const { notes } = (await expectRestores(to('folder'))).json;
    for (const name of ['Thumbs.db', 'broken.png'])
      expect(notes).toContainEqual(expect.stringMatching(`^Skipped .*${name}`));

    await sharp([first, second], { join: { across: 2 } })
      .png({ compressionLevel: 1 })
      .toFile(to('both.png'));
    await expectRestores(to('both.png'));
    await sharp([first, second], { join: { animated: true } })
      .toColourspace('b-w')
      .tiff({ compression: 'lzw' })
      .toFile(to('pages.tiff'));
    await expectRestores(to('pages.tiff'));
  });

  test('a page restores from scanners’ PDFs, and from a phone’s HEIC', LONG, async ({ skip }) => {
    const { work, render, expectRestores } = await printed(3000);
    const [page] = render();
    for (const coding of ['JPEG', 'CCITT'])
      await expectRestores(work.write(`${coding}.pdf`, await scannerPdf(page, coding)));
    const encoded = spawnSync('heif-enc', ['-p', 'preset=ultrafast', '-o', work.path('a.heic'), page]);
    skip(encoded.status !== 0, 'heif-enc cannot write HEIC here');
    await expectRestores(work.path('a.heic'));
  });

  test('a title in any script stays text, and the modules lie on whole dots', async () => {
    const title = 'Will 遺言書 वसीयतनामा Завещание <b>(x)';
    const { work, json } = await printed(100, ['--title', title]);
    const text = execFileSync('pdftotext', ['-raw', work.path('p.pdf'), '-'], { encoding: 'utf8' });
    expect(text.replace(/\s/g, '')).toContain(title.replace(/\s/g, ''));
    expect(text.replace(/\s/g, '').toLowerCase()).toContain(json.fingerprint);
    expect(text).toMatch(/Page 1 of 1.*\d{4}-\d\d-\d\d/s);
    execFileSync('pdftoppm', [
      '-r',
      '600',
      '-mono',
      '-png',
      '-y',
      '2000',
      '-H',
      '1',
      '-W',
      '4961',
      work.path('p.pdf'),
      work.path('row'),
    ]);
    const row = await sharp(work.path('row-1.png')).toColourspace('b-w').threshold().raw().toBuffer();
    const runs = row
      .toString('latin1')
      .match(/\0+|\xff+/g)
      .slice(1, -1)
      .map((run) => run.length);
    expect(runs.filter((length) => length % Math.min(...runs) !== 0)).toEqual([]);
  });

  describe.skipIf(lacks('zbarimg', 'zstd', 'openssl', 'age'))('the printed recipe', () => {
    test('restores scanned pages with stock tools, and names what is missing', LONG, async () => {
      const { work, json, content, runRecipe } = await printed(30_000, ['--spare', 0]);
      const scans = await scanPdf('flatbed300', work.path('p.pdf'), work.path('scans'));
      const { recipe, status, stdout } = runRecipe();
      expect(recipe.split('\n').map((line) => line.trim())).toEqual(restoreRecipe('none'));
      expect([status, stdout]).toEqual([
        0,
        `Signature Verified Successfully\nSigned by ${json.fingerprint}\n`,
      ]);
      expect(same(work.read('restored/data'), content)).toBe(true);

      fs.rmSync(work.path('restored'), { recursive: true });
      fs.rmSync(scans[1]);
      expect(runRecipe()).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(/Missing: page 2 code 30\nIncomplete/),
      });
      expect(work.exists('restored')).toBe(false);
    });

    test('opens a short secret, encrypted to a key, from its one large code', async () => {
      const keys = workspace();
      await keys.aldis('reader', ['key', 'export', '--out', keys.path('public')]);
      const { work, json, content, render, runRecipe } = await printed(64, ['--to', keys.path('public')]);
      await keys.aldis('reader', ['key', 'export', '--age', '--out', work.path('age-key.txt')]);
      expect(
        (await work.aldis('a', ['inspect', ...render(100)])).json.frames.map(({ codes }) => codes.length),
      ).toEqual([1]);
      expect(runRecipe()).toMatchObject({ status: 0, stdout: expect.stringContaining(json.fingerprint) });
      expect(same(work.read('restored/data'), content)).toBe(true);
    });
  });
});
