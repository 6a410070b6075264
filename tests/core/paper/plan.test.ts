import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planPaper } from '../../../core/paper/plan.ts';
import { CONTENT_AREA, DENSITIES, PAPERS, pageLayoutOf } from '../../../core/paper/sheet.ts';

const blocksOf = (lengths) => [
  ...lengths.map((length, i) => ({ role: 'data', hash: `${i}`, length })),
  ...(lengths.length > 1 ? [{ role: 'index', hash: 'i', length: 300 }] : []),
  { role: 'manifest', hash: 'm', length: 258 + 35 * lengths.length },
];
const archives = [
  fc.array(fc.integer({ min: 3400, max: 900_000 }), { minLength: 1, maxLength: 6 }),
  fc.nat(5),
  fc.constantFrom(...Object.keys(DENSITIES)),
  fc.boolean(),
];

test('whichever pages are lost, up to the spares, every block keeps more codes than it needs', () => {
  fc.assert(
    fc.property(...archives, (lengths, spare, density, hasShare) => {
      const blocks = blocksOf(lengths);
      const { slots, grid, symbolsPerCode } = planPaper(blocks, density, spare, hasShare);
      expect(new Set(slots.map(({ length }) => length))).toEqual(new Set([grid.columns * grid.rows]));
      return blocks.slice(0, -1).every((block) => {
        const counts = slots.map(
          (page) => new Set(page.flatMap((slot) => (slot.block === block ? slot.number : []))).size,
        );
        const left = counts.sort((a, b) => b - a).slice(spare);
        return left.reduce((a, b) => a + b) > Math.ceil(block.length / 64 / symbolsPerCode);
      });
    }),
    { seed: 8 },
  );
});

test('the codes that the recipe joins fill the first pages, where it looks for them', () => {
  fc.assert(
    fc.property(...archives, (lengths, spare, _density, hasShare) => {
      const { slots, sources } = planPaper(blocksOf(lengths), 'standard', spare, hasShare);
      const { total, ofManifest, perPage, before, isInOrder, pages } = sources;
      const serials = Array.from({ length: total }, (_, i) => {
        const page = Math.max(0, Math.floor((i - ofManifest) / perPage));
        return page < pages && slots[page][before + i - page * perPage].serial;
      });
      expect(isInOrder ? serials : serials.toSorted((a, b) => a - b)).toEqual(serials.map((_, i) => i + 1));
    }),
    { seed: 9, numRuns: 40 },
  );
});

test('spare pages cost little more than themselves, up to the limit of pages', () => {
  const blocks = blocksOf(new Array(14).fill(1e6));
  const [bare, spared] = [0, 100].map((spare) => planPaper(blocks, 'standard', spare).pages);
  expect(bare).toBeLessThan(14e6 / 17_000);
  expect(spared).toBeLessThanOrEqual(bare + 100);
  expect(() => planPaper(blocksOf(new Array(25).fill(1e6)), 'standard')).toThrow(/limit of 1000 pages/);
});

test.each([
  [[], 400, false],
  [[], 900, true],
  [[], 1700, false],
  [[2150], 258, false],
  [[2450], 274, true],
])(
  'with data %j and a manifest of %i, no quarter of the page holds every copy of a code',
  (data, manifest, hasShare) => {
    const blocks = blocksOf(data).with(-1, { role: 'manifest', hash: 'm', length: manifest });
    const { slots, grid } = planPaper(blocks, 'dense', undefined, hasShare);
    const { lefts, tops, side } = pageLayoutOf(grid);
    const { width, height } = PAPERS.a4;
    const cells = slots[0].map((slot, i) => ({
      code: slot.serial ?? slot,
      x: ((width - CONTENT_AREA.width) / 2 + lefts[i % grid.columns]) / width,
      y: ((height - CONTENT_AREA.height) / 2 + tops[Math.floor(i / grid.columns)]) / height,
    }));
    const corners = ({ x, y }) =>
      [0, side / width].flatMap((dx) => [0, side / height].map((dy) => [x + dx, y + dy]));
    const codesLeft = (isLost) => new Set(cells.filter((cell) => !isLost(cell)).map(({ code }) => code)).size;
    const all = codesLeft(() => false);
    for (const [across, down] of [
      [0.25, 1],
      [0.5, 0.5],
      [1, 0.25],
    ])
      for (let left = 0; left + across <= 1; left += 0.01)
        for (let top = 0; top + down <= 1; top += 0.01) {
          const isLost = ({ x, y }) =>
            x < left + across && x + side / width > left && y < top + down && y + side / height > top;
          expect(codesLeft(isLost), `${across}×${down} at ${left}, ${top}`).toBe(all);
        }
    for (const [cornerX, cornerY] of [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
    ]) {
      const isTorn = (cell) =>
        corners(cell).some(([x, y]) => Math.abs(x - cornerX) + Math.abs(y - cornerY) < Math.SQRT1_2);
      expect(codesLeft(isTorn)).toBe(all);
    }
  },
);
