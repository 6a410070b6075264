import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../bench/seeded-random.ts';
import { diagnosePage } from '../../../core/paper/diagnosis.ts';
import { denseCode } from '../../../core/paper/label.ts';
import { decodePnm } from '../../../core/paper/pnm.ts';
import { CONTENT_AREA, DENSITIES, PAPERS, pageLayoutOf } from '../../../core/paper/sheet.ts';
import { squareAt } from '../../../core/qr/homography.ts';
import { randomBytes } from '../../support/data.ts';
import { fuzz, fuzzOptions, mutate } from '../../support/fuzzing.ts';
import { cover } from '../../support/pictures.ts';
import { lumaOf } from '../../support/reading.ts';

const NOTHING = { codes: [] };

/** A sheet of squares of random modules, which no reader can read, at 600 dpi. */
function sheet(density) {
  const { grid } = DENSITIES[density];
  const { lefts, tops, side } = pageLayoutOf(grid);
  const { width, height } = PAPERS.a4;
  const data = new Uint8Array(width * height).fill(235);
  const modules = randomBytes(side * side);
  for (const top of tops)
    for (let y = 0; y < side; y++) {
      const row = Uint8Array.from({ length: side }, (_, x) =>
        modules[Math.floor(y / grid.moduleDots) * side + Math.floor(x / grid.moduleDots) + (top % 97)] & 1
          ? 35
          : 235,
      );
      for (const left of lefts)
        data.set(row, (top + y + 388) * width + left + ((width - CONTENT_AREA.width) >> 1));
    }
  return () => sharp(data, { raw: { width, height, channels: 1 } });
}

/** Codes that stand apart, as `[left, top]` at 200 dpi. `levelAt` may draw something else there. */
function apart(places, side, levelAt = (x, y) => (NOISE[(y >> 2) * 400 + (x >> 2)] & 1 ? 35 : 235)) {
  const [width, height] = [1654, 2339];
  const data = new Uint8Array(width * height).fill(235);
  for (const [left, top] of places)
    for (let y = 0; y < side; y++)
      for (let x = 0; x < side; x++) data[(top + y) * width + left + x] = levelAt(x, y);
  return sharp(data, { raw: { width, height, channels: 1 } });
}
const NOISE = randomBytes(400 * 400);
const SIX = [220, 1850].flatMap((top) => [100, 645, 1190].map((left) => [left, top]));
const [standard, dense] = [sheet('standard'), sheet('dense')];

async function luma(image, change = (level) => level) {
  const { data, info } = await image.toColourspace('b-w').raw().toBuffer({ resolveWithObject: true });
  const levels = Uint8Array.from({ length: 256 }, (_, level) => change(level));
  for (let i = 0; i < data.length; i++) data[i] = levels[data[i]];
  return { data, width: info.width, height: info.height };
}
const at = (page, dpi) =>
  page().resize(Math.round((PAPERS.a4.width * dpi) / 600), null, { kernel: 'linear' });
const desk = { top: 250, bottom: 250, left: 250, right: 250, background: '#484848' };

test.each([
  ['a coarse scan', () => luma(at(dense, 100)), /too coarse to read: about 100 dpi/],
  [
    'a photo of a dense page',
    () => luma(at(dense, 290).blur(1.6).extend(desk)),
    /run together.*scanner at 600 dpi/,
  ],
  ['the same, on its side', () => luma(at(dense, 290).blur(1.6).extend(desk).rotate(90)), /run together/],
  ['a damaged page at 300 dpi', () => luma(at(standard, 300)), /about 300 dpi is fine enough.*damaged/],
  ['a shrunken dense page', () => luma(at(dense, 564)), /scaled to 94%/],
  [
    'spread ink',
    () => luma(at(standard, 300).blur(1.6), (level) => 35 + 200 * (Math.max(level - 35, 0) / 200) ** 3),
    /too dark/,
  ],
  [
    'a faint print',
    () => luma(at(standard, 300).blur(1.6), (level) => 235 - 200 * (Math.max(235 - level, 0) / 200) ** 3),
    /too faint/,
  ],
  ['a blurred backup', () => luma(apart(SIX, 360).blur(3)), /6 codes, about 3.0 pixels.*out of focus/],
  ['the same, askew on a desk', () => luma(apart(SIX, 360).rotate(9, desk).blur(3)), /6 codes.*out of focus/],
  ['a coarse backup', () => luma(apart(SIX, 360).resize(500)), /6 codes.*too coarse/],
  ['one large code', () => luma(apart([[390, 260]], 880)), /1 code, about 8.0 pixels.*damaged/],
  [
    'dithering',
    async () => {
      const [image, random] = [await luma(at(dense, 400)), seededRandom(1)];
      for (let i = 0; i < image.data.length; i++) image.data[i] = image.data[i] > 255 * random() ? 255 : 0;
      return image;
    },
    /dithered/,
  ],
])('%s is named', async (_, make, cause) => {
  expect(diagnosePage(await make(), NOTHING)).toMatch(cause);
});

test('a page that gives some codes is judged by their size, and a picture is no page', async () => {
  const label = { printout: 'abcd', page: 1, pages: 1, cell: 1, cells: 80, columns: 8 };
  const oneCode = (dpi) => ({
    codes: [
      { bytes: denseCode(label, randomBytes(99)), size: 177, corners: squareAt(0, 0, (531 * dpi) / 600) },
    ],
  });
  const picture = await luma(cover(600, 800));
  expect(diagnosePage(picture, oneCode(600))).toMatch(/gave 1 of its 80 codes.*damaged/);
  expect(diagnosePage(picture, oneCode(300))).toMatch(/about 300 dpi; needs 600/);
  const gave = (isRead) => ({
    codes: Array.from({ length: 80 }, (_, i) => i + 1)
      .filter(isRead)
      .map((cell) => ({ ...oneCode(400).codes[0], bytes: denseCode({ ...label, cell }, randomBytes(99)) })),
  });
  expect(
    diagnosePage(
      picture,
      gave((cell) => cell <= 40),
    ),
  ).toMatch(/gave 40 of its 80 codes.*damaged/);
  expect(
    diagnosePage(
      picture,
      gave((cell) => cell % 3 === 0),
    ),
  ).toMatch(/too coarse/);
  expect(diagnosePage(picture, NOTHING)).toBe(null);
  const speckledDisc = (x, y) =>
    Math.hypot(x - 180, y - 180) < 180 && NOISE[(y >> 2) * 400 + (x >> 2)] & 1 ? 35 : 235;
  // Detail at every size, as in a photo of leaves.
  const leaves = (x, y) =>
    [2, 4, 5, 6].reduce((level, bits) => level + NOISE[(y >> bits) * 400 + (x >> bits)] / 5, 10);
  for (const levelAt of [leaves, () => 120, (x) => x / 2, speckledDisc])
    expect(diagnosePage(await luma(apart(SIX, 360, levelAt)), NOTHING)).toBe(null);
  expect(
    diagnosePage(
      await lumaOf(readFileSync(new URL('../../golden/v1/picture.png', import.meta.url))),
      NOTHING,
    ),
  ).toBe(null);
});

const PNM = [
  'P1\n# a comment\n2 2\n10\n0 1\n',
  'P2 2 2 15\r\n0 15 15 0',
  'P3\n2 2\n9\n0 0 0 9 9 9 9 9 9 0 0 0\n',
  'P4\n# SANE data follows\n2 2\n\x80\x40',
  'P5\n2 2\n65535\n\0\0\xff\xff\xff\xff\0\0',
  'P6\n2 2\n255\n\0\0\0\xff\xff\xff\xff\xff\xff\0\0\0',
].map((text) => Buffer.from(text, 'latin1'));

test('every kind of PNM is read, one after another, and one that is cut short ends in white', () => {
  const pictures = (bytes) => [...decodePnm(bytes, () => {})].map(({ data }) => [...data]);
  for (const file of PNM)
    expect(pictures(Buffer.concat([PNM[3], file]))).toEqual([0, 1].map(() => [0, 255, 255, 0]));
  expect(pictures(PNM[5].subarray(0, -6))).toEqual([[0, 255, 255, 255]]);
  expect(() => pictures(Buffer.from('P7\nWIDTH 2'))).toThrow(/other than PBM/);
});

test('a damaged PNM file is read or refused', fuzzOptions, async () => {
  const { checkPixelCount } = await import('../../../app/service/reading/pixel-limit.ts');
  for (const file of PNM)
    await fuzz(500, (random) => {
      const pictures = [
        ...decodePnm(mutate(file, random), (width, height) => checkPixelCount(1000 * width, height)),
      ];
      for (const { data, width, height } of pictures) expect(data.length).toBe(width * height);
      return pictures.length;
    });
});
