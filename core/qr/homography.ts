import { addEquation, solveNormalEquations } from '../least-squares.ts';
import { QUIET_MODULES } from './dimensions.ts';
import { centreOf, distance, type Point, type Quad } from './image.ts';
import type { Region } from './image-operations.ts';

export type Mapping = (point: Point) => Point;

/** The centre and scale that normalise the points to about ±1, which keeps the equations well conditioned. */
function normalisationOf(points: readonly Point[]): { centre: Point; scale: number } {
  const centre = centreOf(points);
  return { centre, scale: Math.max(...points.map((point) => distance(point, centre))) || 1 };
}

/** The least-squares homography from four or more points to their images. Null if the points lie on a line. */
export function fitHomography(from: readonly Point[], to: readonly Point[]): Mapping | null {
  const source = normalisationOf(from);
  const target = normalisationOf(to);
  const normalised = ({ centre, scale }: typeof source, { x, y }: Point): number[] => [
    (x - centre.x) / scale,
    (y - centre.y) / scale,
  ];
  const gram = new Float64Array(64);
  const moments = [new Float64Array(8)];
  from.forEach((point, i) => {
    const [u, v] = normalised(source, point);
    const [x, y] = normalised(target, to[i]);
    addEquation(gram, moments, [u, v, 1, 0, 0, 0, -u * x, -v * x], [x]);
    addEquation(gram, moments, [0, 0, 0, u, v, 1, -u * y, -v * y], [y]);
  });
  const h = solveNormalEquations(gram, ...moments)?.[0];
  if (!h) return null;
  return (point) => {
    const [u, v] = normalised(source, point);
    const scale = target.scale / (h[6] * u + h[7] * v + 1);
    return {
      x: target.centre.x + (h[0] * u + h[1] * v + h[2]) * scale,
      y: target.centre.y + (h[3] * u + h[4] * v + h[5]) * scale,
    };
  };
}

/** A rectangle's corners in a code's order: top left, top right, bottom right, bottom left. */
export function cornersOf({ left, top, width, height }: Region): Quad {
  return [
    { x: left, y: top },
    { x: left + width, y: top },
    { x: left + width, y: top + height },
    { x: left, y: top + height },
  ];
}

export function squareAt(left: number, top: number, side: number): Quad {
  return cornersOf({ left, top, width: side, height: side });
}

/** Where a grid's cell lies, in modules from the top left corner of the first code. */
export function cellSquare(column: number, row: number, size: number): Quad {
  return squareAt(column * (size + QUIET_MODULES), row * (size + QUIET_MODULES), size);
}
