// Fits a code's geometry to its finder and alignment patterns. Timing recovery on the data then refines that fit.

import patterns from 'qrcode/lib/core/alignment-pattern.js';
import { SOFT_ONE, type SoftBits } from '../codec/codec.ts';
import type { Point } from '../image.ts';
import { versionOfSize } from '../template.ts';
import type { Geometry, Shift } from './geometry.ts';
import type { Sampler } from './sampler.ts';

/** Thresholds of correlation, which random modules seldom reach. */
const FINDER_SCORE = 0.5;
const ALIGNMENT_SCORE = 0.5;
/** Search radii, in modules. */
const CLOSE_RANGE = 1;
const NEAR_RANGE = 3;
const FAR_RANGE = 16;
const ALIGNMENT_RANGE = 1.5;
const OUTLIER_MODULES = 0.6;

function finderPlaces(size: number): Point[] {
  return [
    { x: 3.5, y: 3.5 },
    { x: size - 3.5, y: 3.5 },
    { x: 3.5, y: size - 3.5 },
  ];
}

function alignmentPlaces(size: number): Point[] {
  const lines = patterns.getRowColCoords(versionOfSize(size)).map((line) => line + 0.5);
  const isFinder = ({ x, y }: Point): boolean =>
    Math.min(x, y) < 8 && (Math.max(x, y) < 8 || Math.max(x, y) > size - 8);
  return lines.flatMap((y) => lines.map((x) => ({ x, y }))).filter((place) => !isFinder(place));
}

/** Whether a sampled code has its alignment patterns in place. All codes have the same, so they survive a blend. */
export function showsAlignments(soft: SoftBits, size: number): boolean {
  const places = alignmentPlaces(size);
  const shown = places.filter(({ x, y }) => {
    const at = Math.floor(y) * size + Math.floor(x);
    const around = (range: number): number =>
      soft[at - range] + soft[at + range] + soft[at - range * size] + soft[at + range * size];
    return around(1) - around(2) - 2 * soft[at] > 5 * SOFT_ONE;
  });
  return places.length > 1 && shown.length >= 0.9 * places.length;
}

function nearbyFinders(sampler: Sampler, geometry: Geometry, range = NEAR_RANGE): Geometry | null {
  const matches = finderPlaces(geometry.size).map((at) => ({
    at,
    ...sampler.findPatterns(geometry, 'finder', [at], range),
  }));
  const found = matches.filter(({ score }) => score > FINDER_SCORE);
  if (found.length < 2) return null;
  // A peak near the edge of so small a search may be the slope of a better peak outside it.
  if (
    range === CLOSE_RANGE &&
    matches.some(({ score, by }) => score < FINDER_SCORE || Math.hypot(by.x, by.y) > range / 2)
  )
    return null;
  // A finder that a stain or glare hides is assumed to have moved with the others.
  const usual = { x: (found[0].by.x + found[1].by.x) / 2, y: (found[0].by.y + found[1].by.y) / 2 };
  return geometry.corrected(
    matches.map((match) => (found.includes(match) ? match : { at: match.at, by: usual })),
  );
}

/** How far to search from a code's expected position. `close` tries a small radius first, and then acts as `near`. */
export type SearchRange = 'close' | 'near' | 'far';

/** Fits a geometry to the finder patterns. Null if fewer than two are found. */
export function fitToFinders(sampler: Sampler, geometry: Geometry, range: SearchRange): Geometry | null {
  const near =
    (range === 'close' && nearbyFinders(sampler, geometry, CLOSE_RANGE)) || nearbyFinders(sampler, geometry);
  if (near || range !== 'far') return near;
  // All three finders are matched together, since each alone could lock on a neighbouring code's finder.
  const { by } = sampler.findPatterns(geometry, 'finder', finderPlaces(geometry.size), FAR_RANGE);
  return nearbyFinders(
    sampler,
    geometry.moved(geometry.step({ at: { x: geometry.size / 2, y: geometry.size / 2 }, by })),
  );
}

/** Fits a geometry to the alignment patterns, and returns the fraction of them that was found. */
export function fitToAlignments(sampler: Sampler, start: Geometry): { geometry: Geometry; fraction: number } {
  const places = alignmentPlaces(start.size);
  const anchors: Shift[] = finderPlaces(start.size).map((at) => ({ at, by: { x: 0, y: 0 } }));
  let geometry = start;
  let found: Shift[] = [];
  // The first rounds bring the far corner within the search radius. The last round rejects outliers.
  for (const tolerance of [ALIGNMENT_RANGE, ALIGNMENT_RANGE, OUTLIER_MODULES]) {
    const current = geometry;
    found = places
      .map((at) => ({ at, ...sampler.findPatterns(current, 'alignment', [at], ALIGNMENT_RANGE) }))
      .filter(({ score, by }) => score > ALIGNMENT_SCORE && Math.hypot(by.x, by.y) < tolerance);
    geometry = geometry.corrected([...anchors, ...found]);
  }
  return { geometry, fraction: places.length === 0 ? 1 : found.length / places.length };
}
