// Where one screen's codes lie in the other's camera picture.
import { clamp, concat, type FieldReader, uint } from '../bytes.ts';
import type { GridCell } from '../qr/assignment.ts';
import { cellSquare, cornersOf, fitHomography } from '../qr/homography.ts';
import { type CodeLocation, distance, mapQuad, type Point, type Quad } from '../qr/image.ts';
import type { ScreenSize } from '../screen/layout.ts';

/** The corners of the whole grid, as fractions of the picture. A corner that is out of view lies outside 0 to 1. */
export type Aim = Quad;

export const AIM_BYTES = 16;
const UNITS_PER_PICTURE = 8192;
const ORIGIN = 2 ** 15;
/** A corner must shift by this fraction of the picture to count as moved. Hand shake is smaller. */
const MIN_MOVEMENT = 0.03;
const SINGLE_CELL: GridCell = { column: 0, row: 0, columns: 1, rows: 1 };

export function encodeAim(aim: Aim | null): Uint8Array {
  const field = (fraction: number): Uint8Array =>
    uint(clamp(Math.round(ORIGIN + fraction * UNITS_PER_PICTURE) || 1, 1, 0xffff), 2);
  return aim ? concat(aim.flatMap(({ x, y }) => [field(x), field(y)])) : new Uint8Array(AIM_BYTES);
}

export function readAim(reader: FieldReader): Aim | null {
  const fields = Array.from({ length: 8 }, () => reader.uint(2, 'aim'));
  const fraction = (i: number): number => (fields[i] - ORIGIN) / UNITS_PER_PICTURE;
  return fields.includes(0)
    ? null
    : ([0, 2, 4, 6].map((i) => ({ x: fraction(i), y: fraction(i + 1) })) as Aim);
}

/** Extrapolates the whole grid's corners from some of its codes. A code with no label is a grid of one. */
export function aimOf(
  codes: readonly (CodeLocation & { label?: GridCell })[],
  picture: ScreenSize,
): Aim | null {
  const { size, label: { columns, rows } = SINGLE_CELL } = codes[0];
  const homography = fitHomography(
    codes.flatMap(({ label: { column, row } = SINGLE_CELL }) => cellSquare(column, row, size)),
    codes.flatMap(({ corners }) => corners),
  );
  const [, , end] = cellSquare(columns - 1, rows - 1, size);
  const grid = cornersOf({ left: 0, top: 0, width: end.x, height: end.y });
  const inPicture = ({ x, y }: Point): Point => ({ x: x / picture.width, y: y / picture.height });
  return homography && mapQuad(mapQuad(grid, homography), inPicture);
}

export function isInPicture({ x, y }: Point): boolean {
  return Math.min(x, y, 1 - x, 1 - y) >= 0;
}

export function hasMoved(from: Aim | null, to: Aim | null): boolean {
  return from && to ? from.some((corner, i) => distance(corner, to[i]) > MIN_MOVEMENT) : from !== to;
}

/** The codes count as far if they span less than the fraction `wantedSpan` of the picture. */
export function classifyAim(aim: Aim | null, wantedSpan: number): 'unseen' | 'cut off' | 'far' | 'good' {
  if (!aim) return 'unseen';
  if (!aim.every(isInPicture)) return 'cut off';
  const spanOf = (values: number[]): number => Math.max(...values) - Math.min(...values);
  return Math.max(spanOf(aim.map(({ x }) => x)), spanOf(aim.map(({ y }) => y))) < wantedSpan ? 'far' : 'good';
}
