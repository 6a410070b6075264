import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FramePacer } from '../../../core/screen/frame-pacer.ts';
import { labelForScreen, parseScreenCode } from '../../../core/screen/label.ts';
import { gridModules, layoutFor, symbolsPerFrame } from '../../../core/screen/layout.ts';

const SPEEDS = [1, 2, 3, 4, 5, 6, 7, 8];
const LOAD = { symbols: 1e6, isTiny: false };

test('the grid fits any window, at any speed', () => {
  const side = fc.integer({ min: 100, max: 5000 });
  fc.assert(
    fc.property(side, side, fc.constantFrom(...SPEEDS, 'film'), (width, height, speed) => {
      const { version, columns, rows, modulePixels, symbolsPerCode, fps } = layoutFor(
        speed,
        { width, height },
        { symbols: 1e6, isTiny: false },
      );
      const fits =
        gridModules(version, columns) * modulePixels <= width &&
        gridModules(version, rows) * modulePixels <= height;
      return (
        fits &&
        Number.isInteger(modulePixels) &&
        modulePixels >= ([7, 8].includes(speed) ? 1 : 2) &&
        symbolsPerCode >= 1 &&
        Math.abs(60 / fps - Math.round(60 / fps)) < 1e-9 &&
        fps <= ([6, 8].includes(speed) ? 60 : 30)
      );
    }),
    { seed: 7, numRuns: 1000 },
  );
});

test.each([
  [1920, 1080, [2, 2, 1, 1]],
  [1920, 1200, [2, 2, 1, 1]],
  [2560, 1440, [3, 3, 2, 1]],
  [3840, 2160, [4, 4, 2, 1]],
])(
  'at %i×%i each speed carries more than the last, on the finest pixels there are',
  (width, height, pixels) => {
    const layouts = SPEEDS.map((speed) => layoutFor(speed, { width, height }, LOAD));
    expect(layouts.slice(4).map(({ modulePixels }) => modulePixels)).toEqual(pixels);
    const rates = layouts.map((layout) => symbolsPerFrame(layout) * layout.fps);
    expect(rates).toEqual([...new Set(rates)].sort((a, b) => a - b));
  },
);

test('a label keeps its speed and its part in a trial, and a later speed counts as the fastest', () => {
  const label = { columns: 2, rows: 2, column: 1, row: 0, frame: 7 };
  const again = (fields) => parseScreenCode(labelForScreen({ ...label, ...fields }, new Uint8Array(1))).label;
  for (const fields of [
    { speed: 'film' },
    { speed: 8 },
    { speed: 1, isTrial: true },
    { speed: 8, isTrial: true },
  ])
    expect(again(fields)).toEqual({ ...label, ...fields });
  expect(
    [{ speed: 'film' }, { speed: 3, isTrial: true }].map(
      (fields) => labelForScreen({ ...label, ...fields }, new Uint8Array(0))[1],
    ),
  ).toEqual([255, 67]);
  expect(again({ speed: 12 })).toEqual({ ...label, speed: 8 });
});

/** Six seconds of a display whose clock gives whole milliseconds. Returns the refreshes that each frame was held for. */
function play(hz, fps, isMissed = () => false) {
  const pacer = new FramePacer();
  const changes = [];
  for (let refresh = 0; refresh < 6 * hz; refresh++) {
    if (isMissed(refresh)) continue;
    pacer.onRefresh(Math.round((1000 * refresh) / hz));
    if (!pacer.isDue(fps)) continue;
    pacer.onFrameChange();
    if (refresh > hz) changes.push(refresh);
  }
  return { holds: [...new Set(changes.slice(1).map((at, i) => at - changes[i]))], ...pacer.ratesAt(fps) };
}

test.each([
  [50, [3, 2, 1]],
  [59.94, [3, 2, 1]],
  [75, [4, 3, 2]],
  [120, [6, 4, 2]],
  [144, [7, 5, 3]],
])('at %f Hz every frame is held for the same whole refreshes', (hz, holds) => {
  for (const [i, fps] of [20, 30, 60].entries()) {
    const pace = play(hz, fps);
    expect(pace).toMatchObject({ holds: [holds[i]], achievedFps: null });
    expect(pace.refreshHz / hz).toBeCloseTo(1, 1);
  }
});

test('a page that misses refreshes is not taken for a slow display', () => {
  const { refreshHz, achievedFps } = play(60, 60, (refresh) => refresh % 3 === 0);
  expect([Math.round(refreshHz / 10), Math.round(achievedFps / 10)]).toEqual([6, 4]);
});
