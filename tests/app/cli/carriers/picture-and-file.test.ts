import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { capacityOf, hideInPixels, revealFromPixels } from '../../../../core/picture/hiding.ts';
import { randomBytes, same } from '../../../support/data.ts';
import { cover } from '../../../support/pictures.ts';
import { LONG } from '../../../support/tags.ts';
import { lacks, workspace } from '../../../support/workspace.ts';

const raw = (path, depth = 'uchar') =>
  sharp(path, { ignoreIcc: true })
    .autoOrient()
    .toColourspace(depth === 'uchar' ? 'srgb' : 'rgb16')
    .raw({ depth })
    .toBuffer();

function hiding(size) {
  const work = workspace();
  const content = randomBytes(size);
  let homes = 0;
  const receive = (...args) =>
    work.aldis(`b${homes}`, ['receive', ...args, '--out', work.path(`out${homes++}`)]);
  return {
    work,
    receive,
    hide: (covers, ...options) =>
      work.aldis('a', [
        'hide',
        work.write('data', content),
        ...covers.flatMap((name) => ['--cover', work.path(name)]),
        '--out',
        work.path('h.png'),
        ...options,
      ]),
    async expectRecovers(...args) {
      const { json, stderr } = await receive(...args);
      expect(json.ok, stderr).toBe(true);
      expect(same(fs.readFileSync(json.saved[0]), content)).toBe(true);
    },
  };
}

test('at full capacity no sample moves by more than one, PSNR is over 50 dB, and transparent pixels are untouched', () => {
  const before = randomBytes(200 * 200 * 4).map((value, i) => (i % 4 === 3 && i < 40_000 ? 0 : value));
  const pixels = { width: 200, height: 200, channels: 4, data: Uint8Array.from(before) };
  const bytes = randomBytes(capacityOf(pixels), 2);
  hideInPixels(pixels, { kind: 'packets', bytes });
  const changes = Array.from(pixels.data, (value, i) => value - before[i]);
  expect(new Set(changes)).toEqual(new Set([-1, 0, 1]));
  expect(changes.some((change, i) => change !== 0 && (i % 4 === 3 || before[i | 3] === 0))).toBe(false);
  expect(10 * Math.log10(255 ** 2 / (changes.filter(Boolean).length / (bytes.length * 8)))).toBeGreaterThan(
    50,
  );
  expect(same(revealFromPixels(pixels).bytes, bytes)).toBe(true);
});

test('with a passphrase, two hidings of the same bytes share no marker', () => {
  const [one, other] = [1, 2].map(() => {
    const pixels = { width: 100, height: 100, channels: 1, data: new Uint8Array(10_000).fill(128) };
    hideInPixels(pixels, { kind: 'packets', bytes: new Uint8Array(100) }, 'passphrase');
    expect(revealFromPixels(pixels)).toBeNull();
    return pixels.data;
  });
  // About 500 samples change in each; chance alone makes some 55 of them the same.
  expect(one.filter((value, i) => value !== 128 && other[i] !== 128).length).toBeLessThan(100);
});

test('a turned JPEG cover keeps its look and profile, loses its location, and survives a lossless re-save', async () => {
  const { work, hide, expectRecovers, receive } = hiding(20_000);
  await cover(400, 300)
    .withIccProfile('p3')
    .withMetadata({ orientation: 6 })
    .withExifMerge({ IFD3: { GPSLatitudeRef: 'N' } })
    .toFile(work.path('c.jpg'));
  await hide(['c.jpg']);
  const [was, is] = [await sharp(work.path('c.jpg')).metadata(), await sharp(work.path('h.png')).metadata()];
  expect(is).toMatchObject({ width: 300, height: 400, icc: was.icc });
  expect([Boolean(was.exif), Boolean(is.exif)]).toEqual([true, false]);
  const [a, b] = [await raw(work.path('c.jpg')), await raw(work.path('h.png'))];
  expect(a.every((value, i) => Math.abs(value - b[i]) <= 1)).toBe(true);

  await sharp(work.path('h.png'), { ignoreIcc: true })
    .ensureAlpha()
    .webp({ lossless: true })
    .toFile(work.path('again.webp'));
  await expectRecovers(work.path('again.webp'));
  await sharp(work.path('h.png')).toFile(work.path('sent.jpg'));
  expect((await receive(work.path('sent.jpg'))).stderr).toMatch(
    /recompression, as messengers do it, destroys hidden data/,
  );
});

test.each([
  ['grey', () => cover(300, 300).toColourspace('b-w').png()],
  ['grey with alpha', () => cover(300, 300, 4).toColourspace('b-w').png()],
  ['16-bit', () => cover(200, 200).toColourspace('rgb16').png()],
  ['palette', () => cover(200, 200, 4).png({ palette: true })],
])('a %s cover works, and still does once re-saved as colour', LONG, async (name, make) => {
  const { work, hide, expectRecovers } = hiding(5000);
  await make().toFile(work.path('c.png'));
  await hide(['c.png']);
  expect((await sharp(work.path('h.png')).metadata()).depth).toBe(name === '16-bit' ? 'ushort' : 'uchar');
  await sharp(work.path('h.png'))
    .toColourspace(name === '16-bit' ? 'rgb16' : 'srgb')
    .toFile(work.path('again.png'));
  await expectRecovers(work.path('again.png'));
});

test(
  'a parcel spreads over several covers under a passphrase; one is too small, with both sizes named',
  LONG,
  async () => {
    const { work, hide, expectRecovers, receive } = hiding(30_000);
    const passphrase = ['--passphrase-file', work.write('pass', 'open sesame')];
    for (const name of ['1.png', '2.png', '3.png']) await cover(240, 240).toFile(work.path(name));
    expect(await hide(['1.png'])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/too small: it holds 21,575 bytes, and the transfer needs 30,\d+ bytes/),
    });
    await cover(240, 240).ensureAlpha(0).toFile(work.path('clear.png'));
    expect((await hide(['clear.png'])).stderr).toMatch(/aldis: “clear.png” is fully transparent/);
    const { pictures } = (await hide(['1.png', '2.png', '3.png'], ...passphrase)).json;
    expect(pictures).toEqual([work.path('h-1.png'), work.path('h-2.png')]);
    await expectRecovers(...pictures.toReversed(), ...passphrase);
    for (const args of [
      [pictures[0]],
      [work.path('3.png')],
      [pictures[0], '--passphrase-file', work.write('wrong', 'no')],
    ]) {
      expect((await receive(...args)).stderr).toContain('nothing here, or a different passphrase');
    }
  },
);

test.each([
  [40, 4096],
  [20_000, 8192],
  [5_000_000, 500_000],
])(
  'a packet file of %i bytes restores with a stretch of %i damaged, wherever it is',
  LONG,
  async (size, stretch) => {
    const { work, expectRecovers } = hiding(size);
    await work.aldis('a', ['pack', work.write('data', randomBytes(size)), '--out', work.path('p.aldis')]);
    const file = work.read('p.aldis');
    for (const at of [0, (file.length - stretch) >> 1, file.length - stretch]) {
      await expectRecovers(work.write('damaged.aldis', Buffer.from(file).fill(0, at, at + stretch)));
    }
  },
);

test.skipIf(lacks('pdftoppm'))(
  'one parcel arrives partly by screen, partly on a page and partly in a picture',
  LONG,
  async () => {
    const { work, hide, expectRecovers, receive } = hiding(55_000);
    for (const name of ['1.png', '2.png', '3.png']) await cover(240, 240).toFile(work.path(name));
    await hide(['1.png', '2.png', '3.png']);
    await work.aldis('a', ['print', work.path('data'), '--out', work.path('p.pdf')]);
    execFileSync('pdftoppm', [
      '-r',
      '200',
      '-f',
      '2',
      '-l',
      '2',
      '-png',
      work.path('p.pdf'),
      work.path('page'),
    ]);
    await work.aldis('a', ['show', work.path('data'), '--out', work.path('frames'), '--seconds', 0.3]);
    const parts = ['frames', 'page-2.png', 'h-2.png'].map((name) => work.path(name));
    for (const i of [0, 1, 2]) expect((await receive(...parts.toSpliced(i, 1))).status).toBe(3);
    await expectRecovers(...parts);
  },
);
