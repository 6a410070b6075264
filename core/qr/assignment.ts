import type { Sighting } from './image.ts';

/** A code's place in a screen's grid. */
export interface Cell {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

/** One reader's part in reading a frame. Only the first searches for codes. */
export interface Assignment {
  index: number;
  count: number;
  /** Changes when the screen's layout does. */
  grid: string;
  /** A code of the grid that one of the readers has just seen. */
  seed: Sighting | null;
}

export const ALONE: Assignment = { index: 0, count: 1, grid: '', seed: null };

/** Parts run down and up the columns. So each is in one piece, and gets its share of a band of blended codes. */
export function isAssigned({ column, row, columns, rows }: Cell, { index, count }: Assignment): boolean {
  const order = column * rows + (column % 2 === 0 ? row : rows - 1 - row);
  return Math.floor((order * count) / (columns * rows)) === index;
}

export function assignedCells(cells: number, { index, count }: Assignment): number {
  return Math.ceil(((index + 1) * cells) / count) - Math.ceil((index * cells) / count);
}

/** Null beyond the grid's edge. */
export function cellBeside({ column, row, columns, rows }: Cell, across: number, down: number): Cell | null {
  const cell = { column: column + across, row: row + down, columns, rows };
  return cell.column >= 0 && cell.column < columns && cell.row >= 0 && cell.row < rows ? cell : null;
}
