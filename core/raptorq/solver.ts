// Inactivation decoding (RFC 6330, section 5.4), planned on the matrix alone.
//
// Peeling leaves each pivot column equal to a known symbol plus a sum of the u inactive columns.
// Substituting that into the other rows gives a dense u × u system. Once it is solved, the pivots
// follow from the original sparse rows, so the dense sums are never applied to symbols.
import { type CancelSignal, throwIfCancelled } from '../errors.ts';
import { EXP, invert, multiply } from '../gf256.ts';
import { constraintRows, type SparseMatrix } from './matrix.ts';
import { type CodeParameters, rand } from './parameters.ts';
import { type Peeling, peel } from './peel.ts';
import { SymbolProgram } from './program.ts';

export interface Schedule {
  /** The program expects the received symbols in the slots from 0 up. */
  program: SymbolProgram;
  /** The slot where the program leaves the first of the L intermediate symbols. */
  intermediate: number;
}

/** A dense binary row in echelon form, over the inactive columns. */
interface BasisRow {
  bits: Int32Array;
  pivot: number;
  slot: number;
}

interface HdpcRow {
  coefficients: Uint8Array;
  slot: number;
}

/**
 * Schedules the operations that give the intermediate symbols of a block of K source symbols, from the symbols with
 * these internal ids. If those do not suffice, returns the least number of further symbols that could.
 */
export function scheduleSolution(
  parameters: CodeParameters,
  K: number,
  internalIds: Int32Array,
  signal?: CancelSignal,
): Schedule | number {
  const withPadding = new Int32Array(internalIds.length + parameters.Kp - K);
  withPadding.set(internalIds);
  for (let id = K; id < parameters.Kp; id++) withPadding[internalIds.length + id - K] = id;
  const matrix = constraintRows(parameters, withPadding);
  throwIfCancelled(signal);
  const peeling = peel(parameters, matrix);
  throwIfCancelled(signal);
  return new Solver(parameters, matrix, peeling, internalIds.length).schedule();
}

function hasBit(bits: Int32Array, offset: number, index: number): number {
  return (bits[offset + (index >> 5)] >>> (index & 31)) & 1;
}

function lowestBit(bits: Int32Array): number {
  const word = bits.findIndex((value) => value !== 0);
  return word < 0 ? -1 : word * 32 + 31 - Math.clz32(bits[word] & -bits[word]);
}

class Solver {
  private readonly program: SymbolProgram;
  private readonly intermediate: number;
  private readonly u: number;
  private readonly words: number;
  /** For each column, `words` words of bits: the inactive columns that it depends on. */
  private readonly dependencies: Int32Array;
  private readonly isInactive: Uint8Array;

  constructor(
    private readonly parameters: CodeParameters,
    private readonly matrix: SparseMatrix,
    private readonly peeling: Peeling,
    private readonly symbolCount: number,
  ) {
    this.u = peeling.inactiveColumns.length;
    this.words = Math.ceil(this.u / 32);
    this.program = new SymbolProgram(40 * parameters.L + this.u * this.u);
    this.program.allocate(symbolCount);
    this.intermediate = this.program.allocate(parameters.L);
    this.dependencies = new Int32Array(parameters.L * this.words);
    this.isInactive = new Uint8Array(parameters.L);
    peeling.inactiveColumns.forEach((column, index) => {
      this.isInactive[column] = 1;
      this.dependencies[column * this.words + (index >> 5)] = 1 << (index & 31);
    });
  }

  schedule(): Schedule | number {
    const { pivotRows, pivotColumns } = this.peeling;
    for (let i = 0; i < pivotRows.length; i++) {
      this.addDependencies(pivotRows[i], pivotColumns[i], this.dependencies, pivotColumns[i] * this.words);
      this.sumRow(pivotRows[i], this.intermediate + pivotColumns[i], false);
    }
    const basis = this.eliminateBinaryRows();
    const shortfall = basis.length < this.u ? this.solveRemainingColumns(basis) : 0;
    if (shortfall > 0) return shortfall;
    this.substituteBack(basis);
    for (let i = 0; i < pivotRows.length; i++) {
      this.sumRow(pivotRows[i], this.intermediate + pivotColumns[i], true);
    }
    return { program: this.program, intermediate: this.intermediate };
  }

  private addDependencies(row: number, skippedColumn: number, target: Int32Array, offset: number): void {
    const { starts, columns } = this.matrix;
    const { dependencies, words } = this;
    for (let i = starts[row]; i < starts[row + 1]; i++) {
      if (columns[i] === skippedColumn) continue;
      const from = columns[i] * words;
      for (let word = 0; word < words; word++) target[offset + word] ^= dependencies[from + word];
    }
  }

  /** Emits target = the row's symbol + its other columns. Inactive ones count as zero until solved. */
  private sumRow(row: number, target: number, withInactive: boolean): void {
    const { starts, columns } = this.matrix;
    const { program, intermediate, isInactive } = this;
    const symbol = row - this.parameters.S;
    program.sum(target);
    if (symbol >= 0 && symbol < this.symbolCount) program.add(symbol);
    for (let i = starts[row]; i < starts[row + 1]; i++) {
      const slot = intermediate + columns[i];
      if (slot !== target && (withInactive || !isInactive[columns[i]])) program.add(slot);
    }
  }

  private inactiveSlot(index: number): number {
    return this.intermediate + this.peeling.inactiveColumns[index];
  }

  private eliminateBinaryRows(): BasisRow[] {
    const basis: BasisRow[] = [];
    const { isPivotRow } = this.peeling;
    for (let row = 0; row < isPivotRow.length && basis.length < this.u; row++) {
      if (isPivotRow[row]) continue;
      const bits = new Int32Array(this.words);
      this.addDependencies(row, -1, bits, 0);
      const terms: number[] = [];
      for (const earlier of basis) {
        if (!hasBit(bits, 0, earlier.pivot)) continue;
        for (let word = earlier.pivot >> 5; word < bits.length; word++) bits[word] ^= earlier.bits[word];
        terms.push(earlier.slot);
      }
      const pivot = lowestBit(bits);
      if (pivot < 0) continue;
      const slot = this.program.allocate(1);
      this.sumRow(row, slot, false);
      for (const term of terms) this.program.add(term);
      basis.push({ bits, pivot, slot });
    }
    return basis;
  }

  /** Solves with the HDPC rows what the binary rows left open. Returns how many columns stay unsolved. */
  private solveRemainingColumns(basis: BasisRow[]): number {
    const rows = this.hdpcRows();
    const isOpen = new Uint8Array(this.u).fill(1);
    for (const { bits, pivot, slot } of basis) {
      isOpen[pivot] = 0;
      for (const { coefficients, slot: target } of rows) {
        const factor = coefficients[pivot];
        if (factor === 0) continue;
        for (let i = pivot; i < coefficients.length; i++) coefficients[i] ^= factor & -hasBit(bits, 0, i);
        this.program.addScaled(target, slot, factor);
      }
    }
    const open = [...isOpen.keys()].filter((index) => isOpen[index]);
    const solvedBy = new Map<HdpcRow, number>();
    for (const index of open) {
      const pivotRow = rows.find((row) => !solvedBy.has(row) && row.coefficients[index] !== 0);
      if (!pivotRow) continue;
      solvedBy.set(pivotRow, index);
      const inverse = invert(pivotRow.coefficients[index]);
      for (const i of open) pivotRow.coefficients[i] = multiply(pivotRow.coefficients[i], inverse);
      this.program.scale(pivotRow.slot, inverse);
      for (const row of rows) {
        const factor = row.coefficients[index];
        if (row === pivotRow || factor === 0) continue;
        for (const i of open) row.coefficients[i] ^= multiply(pivotRow.coefficients[i], factor);
        this.program.addScaled(row.slot, pivotRow.slot, factor);
      }
    }
    for (const [row, index] of solvedBy) {
      this.program.sum(this.inactiveSlot(index));
      this.program.add(row.slot);
    }
    return open.length - solvedBy.size;
  }

  /**
   * The HDPC rows are MT × GAMMA (section 5.3.3.3), which Horner's rule applies in one pass over the
   * columns. The coefficients are kept as eight planes of bits, so a step costs words, not bytes.
   */
  private hdpcRows(): HdpcRow[] {
    const { Kp, S, H } = this.parameters;
    const { program, words, dependencies } = this;
    const accumulator = program.allocate(1);
    const zero = program.allocate(1);
    const firstRow = program.allocate(H);
    for (let slot = accumulator; slot < firstRow + H; slot++) program.sum(slot);
    const size = 8 * words;
    const planes = new Int32Array(size);
    const rowPlanes = new Int32Array(H * size);
    const last = Kp + S - 1;

    for (let column = 0; column <= last; column++) {
      for (let word = 0, at = 0; word < words; word++, at += 8) {
        const carry = planes[at + 7];
        planes[at + 7] = planes[at + 6];
        planes[at + 6] = planes[at + 5];
        planes[at + 5] = planes[at + 4];
        planes[at + 4] = planes[at + 3] ^ carry;
        planes[at + 3] = planes[at + 2] ^ carry;
        planes[at + 2] = planes[at + 1] ^ carry;
        planes[at + 1] = planes[at];
        planes[at] = carry ^ dependencies[column * words + word];
      }
      // The last column feeds every row, below; naming one row twice here cancels out.
      const a = rand(column + 1, 6, H);
      const b = column === last ? a : (a + rand(column + 1, 7, H - 1) + 1) % H;
      for (let i = 0, atA = a * size, atB = b * size; i < size; i++) {
        rowPlanes[atA + i] ^= planes[i];
        rowPlanes[atB + i] ^= planes[i];
      }
      const source = this.isInactive[column] ? zero : this.intermediate + column;
      program.hornerStep(accumulator, source, firstRow + a, firstRow + b);
    }

    const finalSum = this.planesToBytes(planes, 0);
    return Array.from({ length: H }, (_, h) => {
      const coefficients = this.planesToBytes(rowPlanes, h * size);
      for (let i = 0; i < this.u; i++) {
        coefficients[i] ^= multiply(finalSum[i], EXP[h]) ^ hasBit(dependencies, (Kp + S + h) * words, i);
      }
      program.addScaled(firstRow + h, accumulator, EXP[h]);
      return { coefficients, slot: firstRow + h };
    });
  }

  private planesToBytes(planes: Int32Array, offset: number): Uint8Array {
    const bytes = new Uint8Array(this.u);
    for (let i = 0; i < this.u; i++) {
      const at = offset + (i >> 5) * 8;
      for (let plane = 0; plane < 8; plane++) bytes[i] |= ((planes[at + plane] >>> (i & 31)) & 1) << plane;
    }
    return bytes;
  }

  private substituteBack(basis: BasisRow[]): void {
    for (const { bits, pivot, slot } of basis.toReversed()) {
      this.program.sum(this.inactiveSlot(pivot));
      this.program.add(slot);
      for (let i = pivot + 1; i < this.u; i++) if (hasBit(bits, 0, i)) this.program.add(this.inactiveSlot(i));
    }
  }
}
