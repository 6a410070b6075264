// The first phase of inactivation decoding (RFC 6330, section 5.4.2.2).
import { type SparseMatrix, transpose } from './matrix.ts';
import type { CodeParameters } from './parameters.ts';

export interface Peeling {
  /** Pivot i solves its column from its row, given the earlier pivots and the inactive columns. */
  pivotRows: Int32Array;
  pivotColumns: Int32Array;
  /** The columns left for dense elimination. */
  inactiveColumns: number[];
  isPivotRow: Uint8Array;
}

const LARGEST_SIZE_CLASS = 255;

/**
 * The graph whose edges are the rows with two unsolved columns. Solving any column solves its whole
 * component, so components only merge or vanish, and a union-find that is never rebuilt stays exact.
 */
class Components {
  /** A root holds minus its component's size; any other column holds its parent. */
  private readonly parents: Int32Array;
  private readonly rootsBySize: number[][] = [];

  constructor(columnCount: number) {
    this.parents = new Int32Array(columnCount).fill(-1);
  }

  join(columnA: number, columnB: number): void {
    let large = this.rootOf(columnA);
    let small = this.rootOf(columnB);
    if (large === small) return;
    if (this.parents[large] > this.parents[small]) [large, small] = [small, large];
    this.parents[large] += this.parents[small];
    this.parents[small] = large;
    const sizeClass = Math.min(-this.parents[large], LARGEST_SIZE_CLASS);
    while (this.rootsBySize.length <= sizeClass) this.rootsBySize.push([]);
    this.rootsBySize[sizeClass].push(large);
  }

  /** A column of the largest unsolved component, or -1. */
  takeLargest(isSolved: Uint8Array): number {
    while (this.rootsBySize.length > 0) {
      const root = this.rootsBySize[this.rootsBySize.length - 1].pop();
      if (root === undefined) this.rootsBySize.pop();
      else if (!isSolved[root]) return root;
    }
    return -1;
  }

  private rootOf(column: number): number {
    let root = column;
    while (this.parents[root] >= 0) root = this.parents[root];
    return root;
  }
}

export function peel({ W, L }: CodeParameters, matrix: SparseMatrix): Peeling {
  const { starts, columns } = matrix;
  const rowCount = starts.length - 1;
  const byColumn = transpose(matrix, W);
  const isSolved = new Uint8Array(L).fill(1, W);
  const inactiveColumns = Array.from({ length: L - W }, (_, i) => W + i);
  const pivotRows = new Int32Array(W);
  const pivotColumns = new Int32Array(W);
  const isPivotRow = new Uint8Array(rowCount);
  const components = new Components(W);
  const degrees = new Int32Array(rowCount);
  // The XOR of a row's unsolved columns names the last of them without a search.
  const unsolvedXor = new Int32Array(rowCount);
  const ready = new Int32Array(rowCount);
  let readyStart = 0;
  let readyEnd = 0;
  let pivotCount = 0;

  function firstUnsolved(row: number): number {
    let i = starts[row];
    while (isSolved[columns[i]]) i++;
    return columns[i];
  }

  function noteDegree(row: number): void {
    if (degrees[row] === 1) ready[readyEnd++] = row;
    else if (degrees[row] === 2) {
      const column = firstUnsolved(row);
      components.join(column, column ^ unsolvedXor[row]);
    }
  }

  function columnToInactivate(): number {
    const column = components.takeLargest(isSolved);
    if (column >= 0) return column;
    let lightest = -1;
    for (let row = 0; row < rowCount; row++) {
      if (degrees[row] > 0 && (lightest < 0 || degrees[row] < degrees[lightest])) lightest = row;
    }
    return firstUnsolved(lightest);
  }

  for (let column = 0; column < W; column++) {
    for (let i = byColumn.starts[column]; i < byColumn.starts[column + 1]; i++) {
      degrees[byColumn.columns[i]]++;
      unsolvedXor[byColumn.columns[i]] ^= column;
    }
  }
  for (let row = 0; row < rowCount; row++) noteDegree(row);

  for (let unsolved = W; unsolved > 0; unsolved--) {
    while (readyStart < readyEnd && degrees[ready[readyStart]] === 0) readyStart++;
    let column: number;
    if (readyStart < readyEnd) {
      const row = ready[readyStart++];
      column = unsolvedXor[row];
      isPivotRow[row] = 1;
      pivotRows[pivotCount] = row;
      pivotColumns[pivotCount++] = column;
    } else {
      column = columnToInactivate();
      inactiveColumns.push(column);
    }
    isSolved[column] = 1;
    for (let i = byColumn.starts[column]; i < byColumn.starts[column + 1]; i++) {
      const row = byColumn.columns[i];
      degrees[row]--;
      unsolvedXor[row] ^= column;
      noteDegree(row);
    }
  }
  return {
    pivotRows: pivotRows.subarray(0, pivotCount),
    pivotColumns: pivotColumns.subarray(0, pivotCount),
    inactiveColumns,
    isPivotRow,
  };
}
