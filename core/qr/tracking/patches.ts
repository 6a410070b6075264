// Compares and mixes two sets of soft values in square patches. A rolling shutter blends two codes in proportions that
// vary along the camera's rows, which need not be the code's rows.
import { instantiate, type KernelExports } from '../../wasm.ts';
import { SOFT_ONE, type SoftBits } from '../codec/codec.ts';
import { wasmBase64 } from './patches-kernel.generated.ts';

const PATCH_MODULES = 22;

interface Kernel extends KernelExports, Record<'FIRST' | 'SECOND' | 'NUMBERS', { value: number }> {
  compare(size: number, patches: number): void;
  mix(size: number, patches: number): void;
}

/** How one patch of a signal relates to the same patch of a reference. A noiseless code has a power of 1. */
export interface PatchCorrelation {
  /** The least-squares gain of the reference within the signal. */
  gain: number;
  /** The signal's mean square once the reference, at that gain, is subtracted. */
  residualPower: number;
  /** From -1 to 1. */
  correlation: number;
}

const kernel = instantiate<Kernel>(wasmBase64);
const [first, second] = [kernel.FIRST, kernel.SECOND].map(
  ({ value }) => new Int8Array(kernel.memory.buffer, value),
);
const numbers = new Float32Array(kernel.memory.buffer, kernel.NUMBERS.value);

function load(a: SoftBits, b: SoftBits): { size: number; patches: number } {
  first.set(a);
  second.set(b);
  const size = Math.sqrt(a.length);
  return { size, patches: Math.max(1, Math.round(size / PATCH_MODULES)) };
}

export function comparePatches(a: SoftBits, b: SoftBits): PatchCorrelation[] {
  const { size, patches } = load(a, b);
  kernel.compare(size, patches);
  const correlations: PatchCorrelation[] = [];
  for (let at = 0; at < 3 * patches * patches; at += 3) {
    const power = numbers[at];
    const product = numbers[at + 1];
    const gain = product / (numbers[at + 2] + 1e-3);
    correlations.push({
      gain,
      residualPower: (power - gain * product) / SOFT_ONE ** 2,
      correlation: product / Math.sqrt(power * numbers[at + 2] + 1e-3),
    });
  }
  return correlations;
}

/** A weighted sum of `a` and `b`. Each patch has its own pair of weights, between -2 and 2. */
export function mixPatches(
  a: SoftBits,
  b: SoftBits,
  weightsOf: (patch: number) => [number, number],
): SoftBits {
  const { size, patches } = load(a, b);
  for (let patch = 0; patch < patches * patches; patch++)
    [numbers[3 * patch], numbers[3 * patch + 1]] = weightsOf(patch);
  kernel.mix(size, patches);
  return first.slice(0, a.length);
}
