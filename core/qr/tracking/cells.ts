// Compares and mixes two sets of soft values in square patches. A rolling shutter blends two codes in proportions that
// vary along the camera's rows, which need not be the code's rows.
import { instantiate, type KernelExports } from '../../wasm.ts';
import { SOFT_ONE, type Soft } from '../codec/codec.ts';
import { wasmBase64 } from './cells-kernel.generated.ts';

const CELL_MODULES = 22;

interface Kernel extends KernelExports, Record<'FIRST' | 'SECOND' | 'NUMBERS', { value: number }> {
  compare(size: number, cells: number): void;
  mix(size: number, cells: number): void;
}

/** How one patch of a signal relates to the same patch of a reference. A noiseless code has a power of 1. */
export interface Likeness {
  /** The least-squares gain of the reference within the signal. */
  share: number;
  /** The signal's mean square once the reference, at that gain, is subtracted. */
  restPower: number;
  /** From -1 to 1. */
  correlation: number;
}

const kernel = instantiate<Kernel>(wasmBase64);
const [first, second] = [kernel.FIRST, kernel.SECOND].map(
  ({ value }) => new Int8Array(kernel.memory.buffer, value),
);
const numbers = new Float32Array(kernel.memory.buffer, kernel.NUMBERS.value);

function load(a: Soft, b: Soft): { size: number; cells: number } {
  first.set(a);
  second.set(b);
  const size = Math.sqrt(a.length);
  return { size, cells: Math.max(1, Math.round(size / CELL_MODULES)) };
}

export function compareCells(a: Soft, b: Soft): Likeness[] {
  const { size, cells } = load(a, b);
  kernel.compare(size, cells);
  const likeness: Likeness[] = [];
  for (let at = 0; at < 3 * cells * cells; at += 3) {
    const power = numbers[at];
    const product = numbers[at + 1];
    const share = product / (numbers[at + 2] + 1e-3);
    likeness.push({
      share,
      restPower: (power - share * product) / SOFT_ONE ** 2,
      correlation: product / Math.sqrt(power * numbers[at + 2] + 1e-3),
    });
  }
  return likeness;
}

/** A weighted sum of `a` and `b`. Each patch has its own pair of weights, between -2 and 2. */
export function mixCells(a: Soft, b: Soft, weightsOf: (cell: number) => [number, number]): Soft {
  const { size, cells } = load(a, b);
  for (let cell = 0; cell < cells * cells; cell++)
    [numbers[3 * cell], numbers[3 * cell + 1]] = weightsOf(cell);
  kernel.mix(size, cells);
  return first.slice(0, a.length);
}
