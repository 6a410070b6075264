// A program is a list of operations on numbered symbol slots. The solver writes it from the symbol
// ids alone, and the kernel then runs it over the symbols' bytes.
import { clamp, roundUp } from '../bytes.ts';
import { type CancelSignal, throwIfCancelled } from '../errors.ts';
import { growMemory, instantiate, type KernelExports } from '../wasm.ts';
import { wasmBase64 } from './kernel.generated.ts';

// These match kernel.as.ts.
const SUM = 0;
const ADD_SCALED = 1;
const SCALE = 2;
const HORNER = 3;
const LANE_BYTES = 64;

/** If the slots would need more memory than this, the program runs on one stripe of the symbols at a time. */
const WORKING_BYTES = 32 * 2 ** 20;

export class SymbolProgram {
  slotCount = 0;
  private words: Int32Array;
  private length = 0;
  private countAt = 0;

  constructor(expectedWords: number) {
    this.words = new Int32Array(expectedWords);
  }

  get code(): Int32Array {
    return this.words.subarray(0, this.length);
  }

  /** Reserves consecutive slots and returns the first. */
  allocate(count: number): number {
    this.slotCount += count;
    return this.slotCount - count;
  }

  /** Starts `target = 0`, to which each following `add` contributes a term. */
  sum(target: number): void {
    this.emit(SUM, target, 0);
    this.countAt = this.length - 1;
  }

  add(source: number): void {
    this.push(source);
    this.words[this.countAt]++;
  }

  /** target += factor · source */
  addScaled(target: number, source: number, factor: number): void {
    this.emit(ADD_SCALED, target, source);
    this.push(factor);
  }

  /** target *= factor */
  scale(target: number, factor: number): void {
    this.emit(SCALE, target, factor);
  }

  /** accumulator = α · accumulator + source, which is then added to two targets. */
  hornerStep(accumulator: number, source: number, targetA: number, targetB: number): void {
    this.emit(HORNER, accumulator, source);
    this.push(targetA);
    this.push(targetB);
  }

  private emit(operation: number, first: number, second: number): void {
    this.push(operation);
    this.push(first);
    this.push(second);
  }

  private push(word: number): void {
    if (this.length === this.words.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.words);
      this.words = larger;
    }
    this.words[this.length++] = word;
  }
}

interface Kernel extends KernelExports {
  freeMemoryStart(): number;
  run(code: number, codeEnd: number, slots: number, stride: number): void;
}

let kernel: Kernel | undefined;

interface Execution {
  symbolSize: number;
  /** Runs of consecutive symbols for the slots from 0 up. A short last symbol is padded with zeros. */
  inputs: readonly Uint8Array[];
  /** The slots to return, joined in this order. */
  outputs: Int32Array;
  /** Runs after the program, on the same slots. */
  epilogue?: SymbolProgram;
  signal?: CancelSignal;
}

export function execute(
  program: SymbolProgram,
  { symbolSize, inputs, outputs, epilogue, signal }: Execution,
): Uint8Array {
  kernel ??= instantiate<Kernel>(wasmBase64);
  const { code } = program;
  const { slotCount } = epilogue ?? program;
  const codeBytes = code.byteLength + (epilogue?.code.byteLength ?? 0);
  const maxStride = Math.floor(WORKING_BYTES / slotCount / LANE_BYTES) * LANE_BYTES;
  const stride = clamp(maxStride, LANE_BYTES, roundUp(symbolSize, LANE_BYTES));
  const codeStart = kernel.freeMemoryStart();
  const slotsStart = roundUp(codeStart + codeBytes, LANE_BYTES);
  const memory = growMemory(kernel, slotsStart + slotCount * stride);
  new Int32Array(memory, codeStart).set(code);
  if (epilogue) new Int32Array(memory, codeStart).set(epilogue.code, code.length);
  const slots = new Uint8Array(memory, slotsStart);
  const result = new Uint8Array(outputs.length * symbolSize);

  for (let from = 0; from < symbolSize; from += stride) {
    throwIfCancelled(signal);
    const stripe = { symbolSize, stride, from, width: Math.min(stride, symbolSize - from) };
    load(slots, inputs, stripe);
    kernel.run(codeStart, codeStart + codeBytes, slotsStart, stride);
    unload(slots, outputs, result, stripe);
  }
  return result;
}

interface Stripe {
  symbolSize: number;
  stride: number;
  from: number;
  width: number;
}

function load(
  slots: Uint8Array,
  inputs: readonly Uint8Array[],
  { symbolSize, stride, from, width }: Stripe,
): void {
  let at = 0;
  for (const run of inputs) {
    const count = Math.ceil(run.length / symbolSize);
    if (run.length % symbolSize > 0) slots.fill(0, at + (count - 1) * stride, at + count * stride);
    if (stride === symbolSize) slots.set(run, at);
    else {
      for (let i = 0; i < count; i++) {
        slots.set(run.subarray(i * symbolSize + from, i * symbolSize + from + width), at + i * stride);
      }
    }
    at += count * stride;
  }
}

function unload(slots: Uint8Array, outputs: Int32Array, result: Uint8Array, stripe: Stripe): void {
  const { symbolSize, stride, from, width } = stripe;
  for (let i = 0; i < outputs.length; ) {
    let count = 1;
    while (stride === symbolSize && outputs[i + count] === outputs[i] + count) count++;
    const start = outputs[i] * stride;
    result.set(slots.subarray(start, start + (count - 1) * stride + width), i * symbolSize + from);
    i += count;
  }
}
