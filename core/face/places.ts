// Where on a screen to put codes, so that the other camera has them in view.
import type { Region } from '../qr/enhance.ts';
import { cornersOf, fitHomography } from '../qr/homography.ts';
import { QUIET_MODULES } from '../qr/measures.ts';
import { gridModules, type Layout, type ScreenSize } from '../screen/layout.ts';
import { type Aim, isInPicture } from './aim.ts';

/** Side, and shift from the middle, as shares of the screen's shorter side. With any third out of view, one is whole. */
const PLACES = [
  [2 / 3, 0],
  [2 / 3, -1 / 6],
  [2 / 3, 1 / 6],
  [1, 0],
];
export const PLACE_COUNT = PLACES.length;
export const WHOLE_SQUARE = PLACES.findIndex(([side]) => side === 1);
const STEPS = 64;

/** The places for one code, to be tried in turn while the other camera is not known to read any. */
export function placeFor(turn: number, { width, height }: ScreenSize): Region {
  const [side, shift] = PLACES[turn % PLACE_COUNT].map((share) =>
    Math.floor(share * Math.min(width, height)),
  );
  return {
    left: ((width - side) >> 1) + shift,
    top: ((height - side) >> 1) + shift,
    width: side,
    height: side,
  };
}

/** What a layout's codes cover, without the quiet zone around them, when it is centred in an area. */
export function codesWithin({ version, columns, rows, modulePixels }: Layout, area: Region): Region {
  const [width, height] = [columns, rows].map(
    (tiles) => (gridModules(version, tiles) - 2 * QUIET_MODULES) * modulePixels,
  );
  return {
    left: area.left + ((area.width - width) >> 1),
    top: area.top + ((area.height - height) >> 1),
    width,
    height,
  };
}

/** The largest part of the screen that a camera sees, if it sees `codes` at `aim`. */
export function visibleArea(aim: Aim, codes: Region, screen: ScreenSize): Region | null {
  const view = fitHomography(cornersOf(codes), aim);
  if (!view) return null;
  const xAt = (step: number): number => Math.round((step * screen.width) / STEPS);
  const yAt = (step: number): number => Math.round((step * screen.height) / STEPS);
  const steps = Array.from({ length: STEPS + 1 }, (_, i) => i);
  // The view is convex, so a rectangle is in it if its top and bottom edges are.
  const rows = steps.map((row) => steps.filter((step) => isInPicture(view({ x: xAt(step), y: yAt(row) }))));
  let best: Region | null = null;
  for (const [first, upper] of rows.entries()) {
    for (const [last, lower] of rows.entries()) {
      const left = xAt(Math.max(upper[0], lower[0]));
      const width = xAt(Math.min(upper[upper.length - 1], lower[lower.length - 1])) - left;
      const height = yAt(last) - yAt(first);
      if (width > 0 && width * height > (best ? best.width * best.height : 0))
        best = { left, top: yAt(first), width, height };
    }
  }
  return best;
}
