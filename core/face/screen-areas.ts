// Where on a screen to put codes, so that the other camera has them in view.

import { QUIET_MODULES } from '../qr/dimensions.ts';
import { cornersOf, fitHomography } from '../qr/homography.ts';
import type { Region } from '../qr/image-operations.ts';
import { gridModules, type Layout, type ScreenSize } from '../screen/layout.ts';
import { type Aim, isInPicture } from './aim.ts';

/**
 * Each square's side and diagonal offset from the centre, as fractions of the screen's shorter side. With any third
 * of the screen out of view, at least one of the squares is still whole.
 */
const PLACES = [
  [2 / 3, 0],
  [2 / 3, -1 / 6],
  [2 / 3, 1 / 6],
  [1, 0],
];
export const PLACE_COUNT = PLACES.length;
export const FULL_SIZE_PLACE = PLACES.findIndex(([side]) => side === 1);
const STEPS = 64;

/** The square for a single code. The squares are tried in turn until the other camera reads one. */
export function singleCodeArea(turn: number, { width, height }: ScreenSize): Region {
  const [side, shift] = PLACES[turn % PLACE_COUNT].map((fraction) =>
    Math.floor(fraction * Math.min(width, height)),
  );
  return {
    left: ((width - side) >> 1) + shift,
    top: ((height - side) >> 1) + shift,
    width: side,
    height: side,
  };
}

/** The rectangle that a layout's codes cover when centred in an area, without the outer quiet zone. */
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

/** The largest rectangle of the screen in a camera's view, given that the camera sees `codes` at `aim`. */
export function visibleArea(aim: Aim, codes: Region, screen: ScreenSize): Region | null {
  const homography = fitHomography(cornersOf(codes), aim);
  if (!homography) return null;
  const xAt = (step: number): number => Math.round((step * screen.width) / STEPS);
  const yAt = (step: number): number => Math.round((step * screen.height) / STEPS);
  const steps = Array.from({ length: STEPS + 1 }, (_, i) => i);
  // The view is convex, so a rectangle is in it if its top and bottom edges are.
  const rows = steps.map((row) =>
    steps.filter((step) => isInPicture(homography({ x: xAt(step), y: yAt(row) }))),
  );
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
