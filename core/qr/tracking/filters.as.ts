// AssemblyScript: the equalising filters that undo blur, and the correlations from which they are fitted.
import { add, clamped, mul, rounded, scaled, total } from '../../simd.as';
import { SOFT_ONE } from '../soft-scale.as';
import { DECISIONS, EXCHANGE, LEVELS, SOFT, STRIDE, signOf } from './planes.as';

const LEVEL_TAPS = 13;
/** The feedback taps leave out a module's own decision, or a fitted filter would only repeat it. */
const FEEDBACK_TAPS = 8;
/** The taps as offsets in a plane: the 3×3 square, then two modules away along each axis. */
const TAPS = memory.data<i32>([
  0,
  -4,
  4,
  -STRIDE,
  STRIDE,
  -STRIDE - 4,
  -STRIDE + 4,
  STRIDE - 4,
  STRIDE + 4,
  -8,
  8,
  -2 * STRIDE,
  2 * STRIDE,
]);

/** A filter is fitted to at most about this many modules. */
const MAX_TRAINING_MODULES = 3000;
const TRAINING_STRIDE = (MAX_TRAINING_MODULES + 180) * 4;
/** The design matrix: a row for each term of a filter, and a last row for the target output. */
const TRAINING_ROWS = memory.data((LEVEL_TAPS + FEEDBACK_TAPS + 2) * TRAINING_STRIDE, 16);

function weight(index: i32): v128 {
  return v128.load32_splat(EXCHANGE + index * 4);
}

/** Adds a 3×3 convolution of a plane to the output. Nine weights fit in registers, and more would not. */
function addSquares(plane: usize, centre: v128, first: i32, size: i32): void {
  const left = weight(first + 1);
  const right = weight(first + 2);
  const up = weight(first + 3);
  const down = weight(first + 4);
  const upLeft = weight(first + 5);
  const upRight = weight(first + 6);
  const downLeft = weight(first + 7);
  const downRight = weight(first + 8);
  for (let row = 0; row < size; row++) {
    let at = plane + (row - 1) * STRIDE - 4;
    for (let out = SOFT + row * STRIDE, end = out + size * 4; out < end; out += 16, at += 16) {
      const above = add(
        add(mul(upLeft, v128.load(at)), mul(up, v128.load(at, 4))),
        mul(upRight, v128.load(at, 8)),
      );
      const level = add(
        add(mul(left, v128.load(at, STRIDE)), mul(centre, v128.load(at, STRIDE + 4))),
        mul(right, v128.load(at, STRIDE + 8)),
      );
      const below = add(
        add(mul(downLeft, v128.load(at, 2 * STRIDE)), mul(down, v128.load(at, 2 * STRIDE + 4))),
        mul(downRight, v128.load(at, 2 * STRIDE + 8)),
      );
      v128.store(out, add(add(v128.load(out), above), add(level, below)));
    }
  }
}

/** Applies the filter in EXCHANGE: weights for the samples, a bias, and with `hasFeedback` for the decisions. */
export function equalize(size: i32, hasFeedback: bool): void {
  const left = weight(9);
  const right = weight(10);
  const up = weight(11);
  const down = weight(12);
  const bias = weight(LEVEL_TAPS);
  for (let row = 0; row < size; row++) {
    let at = LEVELS + (row - 2) * STRIDE - 8;
    for (let out = SOFT + row * STRIDE, end = out + size * 4; out < end; out += 16, at += 16) {
      const across = add(mul(left, v128.load(at, 2 * STRIDE)), mul(right, v128.load(at, 2 * STRIDE + 16)));
      v128.store(
        out,
        add(add(bias, across), add(mul(up, v128.load(at, 8)), mul(down, v128.load(at, 4 * STRIDE + 8)))),
      );
    }
  }
  addSquares(LEVELS, weight(0), 0, size);
  if (hasFeedback) addSquares(DECISIONS, f32x4.splat(0), LEVEL_TAPS, size);
}

/** Stores the present output as soft decisions. The quiet zone around them is light. */
export function storeDecisions(size: i32, gain: f32): void {
  for (let row = -1; row <= size; row++) {
    const isQuiet = row < 0 || row === size;
    for (let at = row * STRIDE; at < row * STRIDE + size * 4; at += 16)
      v128.store(
        DECISIONS + at,
        isQuiet ? f32x4.splat(1) : clamped(scaled(v128.load(SOFT + at), gain), -1, 1),
      );
    store<f32>(DECISIONS + row * STRIDE - 4, 1);
    store<f32>(DECISIONS + row * STRIDE + size * 4, 1);
  }
}

function quantised(at: usize): v128 {
  return i16x8.narrow_i32x4_s(
    rounded(scaled(v128.load(at), f32(SOFT_ONE))),
    rounded(scaled(v128.load(at, 16), f32(SOFT_ONE))),
  );
}

/** Copies the output to EXCHANGE as signed bytes. */
export function exportSoft(size: i32): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column += 16) {
      const at = SOFT + row * STRIDE + column * 4;
      v128.store(
        EXCHANGE + row * size + column,
        i8x16.narrow_i16x8_s(inline.always(quantised(at)), inline.always(quantised(at + 32))),
      );
    }
  }
}

/** Replaces the output with the signs of the bytes in EXCHANGE. */
export function importSoft(size: i32): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column += 4) {
      const values = i32x4.extend_low_i16x8_s(
        i16x8.extend_low_i8x16_s(v128.load32_zero(EXCHANGE + row * size + column)),
      );
      v128.store(SOFT + row * STRIDE + column * 4, signOf(values));
    }
  }
}

/** The output's squared mean magnitude over its mean square: 1 for a noiseless code, and 2/π for Gaussian noise. */
export function bimodality(size: i32): f32 {
  let sizes = f32x4.splat(0);
  let squares = f32x4.splat(1e-6);
  let count = 0;
  for (let row = 0; row < size; row += 3) {
    for (let at = SOFT + row * STRIDE, end = at + (size & ~3) * 4; at < end; at += 16, count += 4) {
      sizes = add(sizes, f32x4.abs(v128.load(at)));
      squares = add(squares, mul(v128.load(at), v128.load(at)));
    }
  }
  return (total(sizes) * total(sizes)) / (total(squares) * f32(count));
}

/**
 * Writes to EXCHANGE the normal equations for the filter with this many terms that best gives the signs of the
 * present output. Each row has `terms` + 1 floats, and the last row is for those signs.
 */
export function correlate(size: i32, terms: i32): void {
  const rowStep = (size * size + MAX_TRAINING_MODULES - 1) / MAX_TRAINING_MODULES;
  const rowBytes = (size & ~3) * 4;
  let bytes = 0;
  for (let term = 0; term <= terms; term++) {
    const to = TRAINING_ROWS + term * TRAINING_STRIDE;
    const tap = term < LEVEL_TAPS ? term : term - LEVEL_TAPS;
    const from = term === terms ? SOFT : (term < LEVEL_TAPS ? LEVELS : DECISIONS) + load<i32>(TAPS + tap * 4);
    bytes = 0;
    for (let row = 0; row < size; row += rowStep) {
      for (let at = from + row * STRIDE, end = at + rowBytes; at < end; at += 16, bytes += 16)
        v128.store(
          to + bytes,
          term === terms ? signOf(v128.load(at)) : term === LEVEL_TAPS ? f32x4.splat(1) : v128.load(at),
        );
    }
  }
  for (let i = 0; i <= terms; i++) {
    const a = TRAINING_ROWS + i * TRAINING_STRIDE;
    // Two independent sums hide the latency of the additions.
    for (let j = 0; j <= min(i, terms - 1); j += 2) {
      const b = TRAINING_ROWS + j * TRAINING_STRIDE;
      let first = f32x4.splat(0);
      let second = first;
      for (let at = 0; at < bytes; at += 16) {
        const value = v128.load(a + at);
        first = add(first, mul(value, v128.load(b + at)));
        second = add(second, mul(value, v128.load(b + at, TRAINING_STRIDE)));
      }
      store<f32>(EXCHANGE + (i * (terms + 1) + j) * 4, total(first));
      store<f32>(EXCHANGE + (i * (terms + 1) + j) * 4, total(second), 4);
    }
  }
}
