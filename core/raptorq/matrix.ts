import { type CodeParameters, MAX_ROW_WEIGHT, writeEncodingRow } from './parameters.ts';

/** A sparse matrix over GF(2): row r has ones at `columns[starts[r] .. starts[r + 1]]`. */
export interface SparseMatrix {
  starts: Int32Array;
  columns: Int32Array;
}

/** The binary part of the constraint matrix (section 5.3.3.4.2): S LDPC rows, then a row for each id. */
export function constraintRows(parameters: CodeParameters, internalIds: Int32Array): SparseMatrix {
  const { S, W } = parameters;
  const starts = new Int32Array(S + internalIds.length + 1);
  // Rows have about 7 ones on average. If a sender picks heavier rows, the array grows.
  let columns = new Int32Array(3 * W + 8 * internalIds.length + MAX_ROW_WEIGHT);
  writeLdpcRows(parameters, { starts, columns });
  for (let i = 0; i < internalIds.length; i++) {
    if (starts[S + i] + MAX_ROW_WEIGHT > columns.length) {
      const larger = new Int32Array(2 * columns.length);
      larger.set(columns);
      columns = larger;
    }
    starts[S + i + 1] = writeEncodingRow(parameters, internalIds[i], columns, starts[S + i]);
  }
  return { starts, columns };
}

function writeLdpcRows({ S, W, P }: CodeParameters, { starts, columns }: SparseMatrix): void {
  const B = W - S;
  const rowsOfColumn = new Int32Array(3 * B);
  for (let column = 0; column < B; column++) {
    const step = 1 + Math.floor(column / S);
    for (let k = 0, row = column % S; k < 3; k++, row = (row + step) % S) {
      rowsOfColumn[3 * column + k] = row;
      starts[row + 1]++;
    }
  }
  const next = new Int32Array(S);
  for (let row = 0; row < S; row++) {
    starts[row + 1] += starts[row] + 3;
    columns.set([B + row, W + (row % P), W + ((row + 1) % P)], starts[row]);
    next[row] = starts[row] + 3;
  }
  for (let i = 0; i < rowsOfColumn.length; i++) columns[next[rowsOfColumn[i]]++] = (i / 3) | 0;
}

/** The transpose of the matrix's first `width` columns. */
export function transpose({ starts, columns }: SparseMatrix, width: number): SparseMatrix {
  const rowCount = starts.length - 1;
  const newStarts = new Int32Array(width + 1);
  for (let i = 0; i < starts[rowCount]; i++) if (columns[i] < width) newStarts[columns[i] + 1]++;
  for (let column = 0; column < width; column++) newStarts[column + 1] += newStarts[column];
  const next = newStarts.slice();
  const rows = new Int32Array(newStarts[width]);
  for (let row = 0; row < rowCount; row++) {
    for (let i = starts[row]; i < starts[row + 1]; i++)
      if (columns[i] < width) rows[next[columns[i]]++] = row;
  }
  return { starts: newStarts, columns: rows };
}
