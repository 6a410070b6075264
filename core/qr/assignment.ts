import type { CodeLocation } from './image.ts';

/** A code's place in a screen's grid. */
export interface GridCell {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

/** Which of a frame's tiles one reader of a pool reads: part `index` of `count`. Only reader 0 searches for codes. */
export interface TileAssignment {
  index: number;
  count: number;
  /** The grid's key, which changes with the screen's layout. */
  grid: string;
  /** A code that some reader has just read, from which this reader can find its own tiles. */
  seed: CodeLocation | null;
}

export const WHOLE_FRAME: TileAssignment = { index: 0, count: 1, grid: '', seed: null };

/** Parts snake down and up the columns, so each is contiguous and a band of blended codes is split among readers. */
export function isAssigned(
  { column, row, columns, rows }: GridCell,
  { index, count }: TileAssignment,
): boolean {
  const order = column * rows + (column % 2 === 0 ? row : rows - 1 - row);
  return Math.floor((order * count) / (columns * rows)) === index;
}

export function assignedCellCount(cells: number, { index, count }: TileAssignment): number {
  return Math.ceil(((index + 1) * cells) / count) - Math.ceil((index * cells) / count);
}

/** Null beyond the grid's edge. */
export function cellBeside(from: GridCell, across: number, down: number): GridCell | null {
  const { column, row, columns, rows } = from;
  const cell = { column: column + across, row: row + down, columns, rows };
  return cell.column >= 0 && cell.column < columns && cell.row >= 0 && cell.row < rows ? cell : null;
}
