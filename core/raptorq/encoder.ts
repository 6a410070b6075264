import type { CancelSignal } from '../errors.ts';
import {
  type CodeParameters,
  checkSymbolId,
  checkSymbolSize,
  internalSymbolId,
  MAX_ROW_WEIGHT,
  MAX_SYMBOL_ID,
  parametersFor,
  writeEncodingRow,
} from './parameters.ts';
import { execute, SymbolProgram } from './program.ts';
import { type Schedule, scheduleSolution } from './solver.ts';

const SCHEDULE_CACHE_BYTES = 32 * 2 ** 20;

/** A cache by K', least recently used first. */
const schedules = new Map<number, Schedule>();

function encodingSchedule(parameters: CodeParameters, signal?: CancelSignal): Schedule {
  const { Kp } = parameters;
  const schedule = schedules.get(Kp) ?? scheduleSolution(parameters, Kp, consecutive(0, Kp), signal);
  if (typeof schedule === 'number') throw new Error(`RFC 6330 guarantees a solution for K' = ${Kp}`);
  schedules.delete(Kp);
  schedules.set(Kp, schedule);
  let cachedBytes = 0;
  for (const [key, { program }] of [...schedules].reverse()) {
    cachedBytes += program.code.buffer.byteLength;
    if (cachedBytes > SCHEDULE_CACHE_BYTES && key !== Kp) schedules.delete(key);
  }
  return schedule;
}

function consecutive(first: number, count: number): Int32Array {
  const values = new Int32Array(count);
  for (let i = 0; i < count; i++) values[i] = first + i;
  return values;
}

const row = new Int32Array(MAX_ROW_WEIGHT);

interface RepairState {
  intermediate: Int32Array | Uint8Array;
  sum: Uint8Array;
}

/** Makes any symbol of one source block on demand, numbered as in RFC 6330. */
export class BlockEncoder {
  /** K: the symbols with lower ids are the data itself, the last one padded with zeros. */
  readonly sourceSymbols: number;
  private data: Uint8Array | null;
  private readonly parameters: CodeParameters;
  private repair: RepairState | undefined;
  private prepared: { firstId: number; endId: number; symbols: Uint8Array } | undefined;

  /** Keeps `data`, which must not change. The costly work waits for the first repair symbol. */
  constructor(
    data: Uint8Array,
    readonly symbolSize: number,
    private readonly signal?: CancelSignal,
  ) {
    checkSymbolSize(symbolSize);
    this.sourceSymbols = Math.ceil(data.length / symbolSize);
    this.parameters = parametersFor(this.sourceSymbols);
    this.data = data;
  }

  /** `count` consecutive symbols, joined. */
  symbols(firstId: number, count = 1): Uint8Array {
    const bytes = new Uint8Array(count * this.symbolSize);
    this.writeSymbols(bytes, firstId);
    return bytes;
  }

  /** Fills `bytes` with consecutive symbols. */
  writeSymbols(bytes: Uint8Array, firstId: number): void {
    const { symbolSize, sourceSymbols, parameters } = this;
    const endId = firstId + bytes.length / symbolSize;
    checkSymbolId(firstId);
    checkSymbolId(Math.max(endId - 1, 0));
    if (this.data && firstId < sourceSymbols) {
      const source = this.data.subarray(firstId * symbolSize, endId * symbolSize);
      bytes.set(source);
      if (source.length < bytes.length) bytes.fill(0, source.length);
    }
    const firstMade = this.data ? Math.max(firstId, sourceSymbols) : firstId;
    if (endId <= firstMade) return;

    if (this.prepared && this.hasPrepared(firstMade, endId - firstMade)) {
      const from = (firstMade - this.prepared.firstId) * symbolSize;
      const made = this.prepared.symbols.subarray(from, from + (endId - firstMade) * symbolSize);
      bytes.set(made, (firstMade - firstId) * symbolSize);
      return;
    }

    const { intermediate, sum } = this.solved();
    const lanes = this.asLanes(sum);
    const width = lanes.length;
    for (let id = firstMade; id < endId; id++) {
      const weight = writeEncodingRow(parameters, internalSymbolId(id, sourceSymbols, parameters), row, 0);
      lanes.fill(0);
      for (let term = 0; term < weight; term++) {
        const source = row[term] * width;
        for (let i = 0; i < width; i++) lanes[i] ^= intermediate[source + i];
      }
      bytes.set(sum, (id - firstId) * symbolSize);
    }
  }

  hasPrepared(firstId: number, count: number): boolean {
    return (
      this.prepared !== undefined &&
      firstId >= this.prepared.firstId &&
      firstId + count <= this.prepared.endId
    );
  }

  /** Makes a run of repair symbols in one go, which is about twice as fast as making them when they are asked for. */
  prepare(firstId: number, count: number): void {
    const { data, parameters, sourceSymbols, symbolSize, signal } = this;
    if (!data || this.repair) return;
    checkSymbolId(firstId);
    const endId = Math.min(firstId + count, MAX_SYMBOL_ID + 1);
    const { program, intermediate } = encodingSchedule(parameters, signal);
    const epilogue = new SymbolProgram(12 * count + 16);
    const firstSlot = epilogue.allocate(program.slotCount) + program.slotCount;
    for (let id = firstId; id < endId; id++) {
      epilogue.sum(epilogue.allocate(1));
      const weight = writeEncodingRow(parameters, internalSymbolId(id, sourceSymbols, parameters), row, 0);
      for (let term = 0; term < weight; term++) epilogue.add(intermediate + row[term]);
    }
    const outputs = consecutive(firstSlot, endId - firstId);
    const symbols = execute(program, { symbolSize, inputs: this.padded(data), outputs, epilogue, signal });
    this.prepared = { firstId, endId, symbols };
  }

  /** Does the costly work now and lets go of the data, which halves the memory. Source symbols are then made too. */
  forgetData(): void {
    this.solved();
    this.data = null;
  }

  private solved(): RepairState {
    this.repair ??= {
      intermediate: this.asLanes(this.solve(this.data as Uint8Array)),
      sum: new Uint8Array(this.symbolSize),
    };
    return this.repair;
  }

  private asLanes(bytes: Uint8Array): Int32Array | Uint8Array {
    return this.symbolSize % 4 === 0 ? new Int32Array(bytes.buffer) : bytes;
  }

  private solve(data: Uint8Array): Uint8Array {
    const { parameters, symbolSize, signal } = this;
    const { program, intermediate } = encodingSchedule(parameters, signal);
    const outputs = consecutive(intermediate, parameters.L);
    return execute(program, { symbolSize, inputs: this.padded(data), outputs, signal });
  }

  private padded(data: Uint8Array): Uint8Array[] {
    return [data, new Uint8Array((this.parameters.Kp - this.sourceSymbols) * this.symbolSize)];
  }
}
