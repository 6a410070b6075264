// Two pictures of one place are compared over squares, since a tear runs along the camera's rows and not the code's.
import { instantiate, type KernelExports } from '../../wasm.ts';
import { SOFT_ONE, type Soft } from '../codec/codec.ts';
import { wasmBase64 } from './cells-kernel.generated.ts';

const CELL_MODULES = 22;

interface Kernel extends KernelExports, Record<'FIRST' | 'SECOND' | 'NUMBERS', { value: number }> {
  compare(size: number, cells: number): void;
  mix(size: number, cells: number): void;
}

/** Of a first picture against a second, in one cell. A perfect picture has a power of 1. */
export interface Likeness {
  /** How much of the second is in the first. */
  share: number;
  /** The mean square of the first once that is taken away. */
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

/** A sum of the two, with weights between -2 and 2 for each cell. */
export function mixCells(a: Soft, b: Soft, weightsOf: (cell: number) => [number, number]): Soft {
  const { size, cells } = load(a, b);
  for (let cell = 0; cell < cells * cells; cell++)
    [numbers[3 * cell], numbers[3 * cell + 1]] = weightsOf(cell);
  kernel.mix(size, cells);
  return first.slice(0, a.length);
}
