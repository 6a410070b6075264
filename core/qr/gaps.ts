import { placeOfCode } from '../codes.ts';
import { cellSquare, fitHomography } from './homography.ts';
import { type CodeLocation, centreOf, type FoundCode, type LumaImage, mapQuad, type Quad } from './image.ts';

/** Labels are not signed, so the work that a label can cause is bounded. */
const MAX_CELLS = 1024;

/** The locations in the image where the codes' labels imply further codes of the same grids. */
export function missingCodeLocations(
  codes: readonly FoundCode[],
  { width, height }: LumaImage,
): CodeLocation[] {
  const grids = new Map<string, { cells: number; columns: number; found: Map<number, FoundCode> }>();
  for (const code of codes) {
    const place = placeOfCode(code.bytes);
    if (!place || place.cells > MAX_CELLS) continue;
    const grid = grids.get(place.grid) ?? { ...place, found: new Map() };
    grids.set(place.grid, grid);
    grid.found.set(place.cell, code);
  }
  const gaps = [...grids.values()].flatMap(({ cells, columns, found }) => {
    const [{ size }] = found.values();
    const squareOf = (cell: number): Quad => cellSquare(cell % columns, Math.floor(cell / columns), size);
    const homography = fitHomography(
      [...found.keys()].flatMap(squareOf),
      [...found.values()].flatMap((code) => code.corners),
    );
    const missing = Array.from({ length: cells }, (_, cell) => cell).filter((cell) => !found.has(cell));
    return homography ? missing.map((cell) => ({ size, corners: mapQuad(squareOf(cell), homography) })) : [];
  });
  return gaps.slice(0, MAX_CELLS).filter(({ corners }) => {
    const { x, y } = centreOf(corners);
    return x > 0 && y > 0 && x < width && y < height;
  });
}
