import type { CancelSignal } from '../errors.ts';
import {
  type CodeParameters,
  checkSymbolId,
  checkSymbolSize,
  internalSymbolId,
  MAX_ROW_WEIGHT,
  parametersFor,
  writeEncodingRow,
} from './parameters.ts';
import { execute, type SymbolProgram } from './program.ts';
import { scheduleSolution } from './solver.ts';

/**
 * Rebuilds one source block from any sufficient set of its symbols. It repairs losses, not damage: a
 * wrong symbol gives wrong bytes, so check the result against a hash.
 */
export class BlockDecoder {
  readonly sourceSymbols: number;
  private readonly parameters: CodeParameters;
  private readonly runs: Uint8Array[] = [];
  /** In the order of the symbols in `runs`. */
  private readonly ids = new Set<number>();
  private enough: number;

  /** Allocates nothing in proportion to `length` until symbols for it have arrived. */
  constructor(
    private readonly length: number,
    private readonly symbolSize: number,
  ) {
    checkSymbolSize(symbolSize);
    this.sourceSymbols = Math.ceil(length / symbolSize);
    this.parameters = parametersFor(this.sourceSymbols);
    this.enough = this.sourceSymbols;
  }

  /** The least number of further symbols that could finish the block. A failed `decode` raises it. */
  get symbolsNeeded(): number {
    return Math.max(0, this.enough - this.ids.size);
  }

  /** Takes consecutive symbols and returns how many were new. Keeps `symbols`, which must not change. */
  add(firstId: number, symbols: Uint8Array): number {
    const { symbolSize, ids } = this;
    const count = symbols.length / symbolSize;
    if (!Number.isInteger(count) || count === 0) {
      throw new RangeError(`${symbols.length} bytes are not a whole number of ${symbolSize}-byte symbols`);
    }
    checkSymbolId(firstId);
    checkSymbolId(firstId + count - 1);
    const before = ids.size;
    let runStart = 0;
    for (let i = 0; i <= count; i++) {
      const size = ids.size;
      if (i < count && ids.add(firstId + i).size > size) continue;
      if (i > runStart) this.runs.push(symbols.subarray(runStart * symbolSize, i * symbolSize));
      runStart = i + 1;
    }
    return ids.size - before;
  }

  /** The block, or null while more symbols are needed. */
  decode(signal?: CancelSignal): Uint8Array | null {
    if (this.symbolsNeeded > 0) return null;
    const { sourceSymbols: K, parameters, symbolSize } = this;
    const outputs = new Int32Array(K).fill(-1);
    const internalIds = new Int32Array(this.ids.size);
    let slot = 0;
    for (const id of this.ids) {
      if (id < K) outputs[id] = slot;
      internalIds[slot++] = internalSymbolId(id, K, parameters);
    }
    if (!outputs.includes(-1)) return this.joinSource(internalIds);
    const program = this.scheduleMissingSymbols(outputs, internalIds, signal);
    return (
      program && execute(program, { symbolSize, inputs: this.runs, outputs, signal }).subarray(0, this.length)
    );
  }

  /** With no source symbol missing, there is nothing to solve. */
  private joinSource(internalIds: Int32Array): Uint8Array {
    const { length, symbolSize } = this;
    const block = new Uint8Array(length);
    let slot = 0;
    for (const run of this.runs) {
      const at = internalIds[slot] * symbolSize;
      if (at < length) block.set(at + run.length > length ? run.subarray(0, length - at) : run, at);
      slot += run.length / symbolSize;
    }
    return block;
  }

  /** Fills each -1 in `outputs` with the slot where the returned program leaves that source symbol. */
  private scheduleMissingSymbols(
    outputs: Int32Array,
    internalIds: Int32Array,
    signal?: CancelSignal,
  ): SymbolProgram | null {
    const schedule = scheduleSolution(this.parameters, this.sourceSymbols, internalIds, signal);
    if (typeof schedule === 'number') {
      this.enough = internalIds.length + schedule;
      return null;
    }
    const { program, intermediate } = schedule;
    const row = new Int32Array(MAX_ROW_WEIGHT);
    for (let id = 0; id < outputs.length; id++) {
      if (outputs[id] >= 0) continue;
      outputs[id] = program.allocate(1);
      program.sum(outputs[id]);
      const weight = writeEncodingRow(this.parameters, id, row, 0);
      for (let term = 0; term < weight; term++) program.add(intermediate + row[term]);
    }
    return program;
  }
}
