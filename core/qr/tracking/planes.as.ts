// AssemblyScript: the memory that the tracking reader's loops share.

/** A plane holds a float for each module of the largest code, with a border that the filters reach into. */
export const STRIDE = 768;
const PLANE = 192 * STRIDE;
const ORIGIN = 2 * STRIDE + 4 * 4;

/** The samples. */
export const LEVELS = memory.data(PLANE, 16) + ORIGIN;
/** The last filter's output. */
export const SOFT = memory.data(PLANE, 16) + ORIGIN;
/** Soft decisions for feedback: an earlier output, limited to between -1 and 1. */
export const DECISIONS = memory.data(PLANE, 16) + ORIGIN;
/** The buffer for arguments and results, which sampler.ts writes and reads. */
export const EXCHANGE = memory.data(32 * 1024, 16);

export function signOf(v: v128): v128 {
  return v128.or(f32x4.splat(1), v128.and(v, i32x4.splat(1 << 31)));
}
