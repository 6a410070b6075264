import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { zipSync } from 'fflate';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { scanPdf } from '../../../../bench/paper-model.ts';
import { randomBytes } from '../../../support/data.ts';
import { printSample } from '../../../support/printing.ts';
import { scannerPdf } from '../../../support/scanner-pdf.ts';
import { LONG } from '../../../support/tags.ts';
import { lacks } from '../../../support/workspace.ts';

describe.skipIf(lacks('pdftoppm', 'ffmpeg'))('paper', () => {
  test(
    '17 kB is one standard page, which restores from a damaged scan, a photo and the PDF',
    LONG,
    async () => {
      const { work, json, expectRestores } = await printSample(17_000);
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
      const { work, json, expectRestores, receive } = await printSample(160_000, [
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
      const { work, json, render, expectRestores, receive } = await printSample(60_000, ['--spare', 2]);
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

  test(
    '50 kB is one compact page, which restores damaged, photographed, or shrunk with spreading ink',
    LONG,
    async () => {
      const { work, json, expectRestores } = await printSample(50_000, ['--density', 'compact']);
      expect(json.pages).toBe(1);
      for (const [name, scanner, printing] of [
        ['damaged', 'flatbed300', { isDamaged: true }],
        ['photo', 'photo', {}],
        ['shrunk', 'flatbed300', { scale: 0.94, printer: 'spreading' }],
      ])
        await expectRestores(...(await scanPdf(scanner, work.path('p.pdf'), work.path(name), printing)));
    },
  );

  test('a page restores inverted, as PNM, and from a ZIP, whose other files are named', LONG, async () => {
    const { work, render, expectRestores, receive } = await printSample(100);
    const [page] = render(250, 'jpeg');
    await expectRestores(
      work.write('negative.png', await sharp(page).negate().png({ compressionLevel: 1 }).toBuffer()),
    );
    const onDesk = await sharp(page)
      .extend({ top: 200, bottom: 200, left: 200, right: 200, background: '#444' })
      .toBuffer();
    await expectRestores(work.write('photo.jpg', await sharp(onDesk).negate().toBuffer()));
    execFileSync('pdftoppm', ['-r', '150', '-singlefile', work.path('p.pdf'), work.path('sane')]);
    const starts = [page, work.path('negative.png'), work.path('sane.ppm')].map((path, i) =>
      work.write(`start${i}${path.slice(-4)}`, fs.readFileSync(path).subarray(0, 9000)),
    );
    expect((await receive(...starts)).stderr.match(/start\d\.\w+” is cut short/g)).toHaveLength(3);
    const others = {
      'notes.txt': Buffer.from('hello'),
      '__MACOSX/._a': Buffer.from('x'),
      '../cut.jpg': fs.readFileSync(page).subarray(0, 20),
    };
    const zip = Buffer.from(zipSync({ 'scans/a.pnm': work.read('sane.ppm'), ...others }, { level: 1 }));
    // UTF-8 that is not flagged as such.
    zip.write('nötes.tx', zip.lastIndexOf('notes.txt'));
    expect((await expectRestores(work.write('scans.zip', zip))).json.notes).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/^Skipped “nötes.tx” in/),
        expect.stringMatching(/^Skipped .*zip\/..\/cut.jpg/),
      ]),
    );
    await expectRestores(work.write('pdf.zip', zipSync({ 'p.pdf': work.read('p.pdf') })));
    const small = Buffer.from(zipSync({ 'a.png': randomBytes(3e6) }));
    const sizeAt = small.indexOf('PK\x01\x02') + 24;
    for (const [bytes, message] of [
      [zip.subarray(0, -30), /damaged or cut short/],
      [Buffer.from(small).fill(1, 6, 7), /has a password/],
      [Buffer.from(small).fill(1, sizeAt - 16, sizeAt - 15), /has a password/],
      [Buffer.from(small).fill(0x7f, sizeAt, sizeAt + 4), /over the limit of 128 MB/],
      [
        zipSync(Object.fromEntries(Array.from({ length: 2001 }, (_, i) => [`${i}`, new Uint8Array(0)]))),
        /more than 2,000 files/,
      ],
    ])
      expect(await receive(work.write('bad.zip', bytes))).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(message),
      });
  });

  test('a page restores from every format, turned, mirrored, or beside another', LONG, async () => {
    const { work, render, expectRestores } = await printSample(30_000, ['--spare', 0]);
    const [first, second] = render(300, 'jpeg');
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
    const { work, render, expectRestores, receive } = await printSample(3000);
    const [page] = render(300, 'jpeg');
    for (const coding of ['JPEG', 'CCITT', 'MMR'])
      await expectRestores(work.write(`${coding}.pdf`, await scannerPdf(page, coding)));
    const { stderr } = await receive(work.write('odd.pdf', await scannerPdf(page, 'unknown')));
    expect(stderr).toMatch(/“odd.pdf” shows nothing, though it holds a picture \(JBIG2\)/);
    const encoded = spawnSync('heif-enc', ['-p', 'preset=ultrafast', '-o', work.path('a.heic'), page]);
    skip(encoded.status !== 0, 'heif-enc cannot write HEIC here');
    await expectRestores(work.path('a.heic'));
  });

  test('a title in any script stays text, and the modules lie on whole dots', async () => {
    const title = 'Will 遺言書 वसीयतनामा Завещание <b>(x)';
    const { work, json } = await printSample(100, ['--title', title]);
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
      '1200',
      '-H',
      '1',
      '-x',
      '290',
      '-W',
      '4400',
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
});
