// AssemblyScript: the tracking reader's inner loops, four modules at a time. sampler.ts is their caller.

/** A plane holds a float for each module of the largest code, with a border that the filters reach into. */
const STRIDE = 192 * 4;
const PLANE = 192 * STRIDE;
const ORIGIN = 2 * STRIDE + 4 * 4;
const PATCH_STRIDE = 96 * 4;

const LEVELS = memory.data(PLANE, 16) + ORIGIN;
const SOFT = memory.data(PLANE, 16) + ORIGIN;
const PATCH = memory.data(96 * PATCH_STRIDE, 16);
const CELLS = memory.data(24 * 24 * 8, 16);
/** Numbers on their way in or out. */
const EXCHANGE = memory.data(32 * 1024 * 4, 16);

let image: usize = 0;
let imageWidth = 0;
let maxX: f32 = 0;
let maxY: f32 = 0;

export function exchange(): usize {
  return EXCHANGE;
}

/** Returns where the caller must put the pixels. */
export function setImageSize(width: i32, height: i32): usize {
  image = (__heap_base + 15) & ~15;
  imageWidth = width;
  maxX = f32(width) - 1.01;
  maxY = f32(height) - 1.01;
  return image;
}

function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

function mix(a: v128, b: v128, share: v128): v128 {
  return add(a, mul(f32x4.sub(b, a), share));
}

function total(v: v128): f32 {
  return (
    f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + f32x4.extract_lane(v, 2) + f32x4.extract_lane(v, 3)
  );
}

function signOf(v: v128): v128 {
  return v128.or(f32x4.splat(1), v128.and(v, i32x4.splat(1 << 31)));
}

/** A byte's light: its square for a camera's gamma at curve 1, itself at curve 0. */
function light(bytes: v128, curve: v128): v128 {
  const value = f32x4.convert_i32x4_s(bytes);
  return mul(value, mix(f32x4.splat(255), value, curve));
}

/** Interpolates four positions. Those outside the image, and NaNs, read its edge. */
function interpolate(atX: v128, atY: v128, curve: v128): v128 {
  const half = f32x4.splat(0.5);
  const x = f32x4.pmin(f32x4.splat(maxX), f32x4.pmax(f32x4.splat(0), f32x4.sub(atX, half)));
  const y = f32x4.pmin(f32x4.splat(maxY), f32x4.pmax(f32x4.splat(0), f32x4.sub(atY, half)));
  const left = f32x4.floor(x);
  const top = f32x4.floor(y);
  // Adding 2^23 leaves a small whole number in a float's low bits, which is cheaper than converting it.
  const magic = f32x4.splat(8388608);
  const index = i32x4.add(
    i32x4.mul(v128.xor(add(top, magic), magic), i32x4.splat(imageWidth)),
    v128.xor(add(left, magic), magic),
  );
  const a = image + i32x4.extract_lane(index, 0);
  const b = image + i32x4.extract_lane(index, 1);
  const c = image + i32x4.extract_lane(index, 2);
  const d = image + i32x4.extract_lane(index, 3);
  let quads = v128.load32_zero(a);
  quads = v128.load16_lane(a + imageWidth, quads, 1);
  quads = v128.load16_lane(b + imageWidth, v128.load16_lane(b, quads, 2), 3);
  quads = v128.load16_lane(c + imageWidth, v128.load16_lane(c, quads, 4), 5);
  quads = v128.load16_lane(d + imageWidth, v128.load16_lane(d, quads, 6), 7);
  const byte = i32x4.splat(255);
  const across = f32x4.sub(x, left);
  const upper = mix(
    light(v128.and(quads, byte), curve),
    light(v128.and(i32x4.shr_u(quads, 8), byte), curve),
    across,
  );
  const lower = mix(
    light(v128.and(i32x4.shr_u(quads, 16), byte), curve),
    light(i32x4.shr_u(quads, 24), curve),
    across,
  );
  return mix(upper, lower, f32x4.sub(y, top));
}

/**
 * Adds to EXCHANGE, for each half-module offset within `reach`, how well the image there correlates with
 * a finder pattern (`radius` 4) or an alignment pattern (`radius` 2). Rows of scores are padded to four.
 */
export function scoreMark(
  x: f32,
  y: f32,
  acrossX: f32,
  acrossY: f32,
  downX: f32,
  downY: f32,
  radius: i32,
  reach: i32,
): void {
  const extent = reach + 2 * radius;
  for (let row = 0; row <= 2 * extent; row++) {
    const down = f32(row - extent) / 2;
    for (let column = 0; column <= 2 * extent + 3; column += 4) {
      const across = add(f32x4.splat(f32(column - extent) / 2), f32x4(0, 0.5, 1, 1.5));
      const atX = add(f32x4.splat(x + down * downX), mul(across, f32x4.splat(acrossX)));
      const atY = add(f32x4.splat(y + down * downY), mul(across, f32x4.splat(acrossY)));
      v128.store(
        PATCH + row * PATCH_STRIDE + column * 4,
        inline.always(interpolate(atX, atY, f32x4.splat(0.5))),
      );
    }
  }
  const side: i32 = 2 * radius + 1;
  const count = f32(side * side);
  const lightRings = radius === 4 ? 0b10100 : 0b10;
  const lightShare = f32(radius === 4 ? 48 : 8) / count;
  const patternEnergy = f32x4.splat(count * lightShare * (1 - lightShare));
  let out = EXCHANGE;
  for (let row = 0; row <= 2 * reach; row++) {
    for (let column = 0; column <= 2 * reach; column += 4) {
      let sum = f32x4.splat(0);
      let squares = sum;
      let onLight = sum;
      for (let i = 0; i <= 2 * radius; i++) {
        for (let j = 0; j <= 2 * radius; j++) {
          const value = v128.load(PATCH + (row + 2 * i) * PATCH_STRIDE + (column + 2 * j) * 4);
          sum = add(sum, value);
          squares = add(squares, mul(value, value));
          onLight = add(
            onLight,
            v128.and(value, i32x4.splat(-((lightRings >> max(abs(i - radius), abs(j - radius))) & 1))),
          );
        }
      }
      const covariance = f32x4.sub(onLight, mul(sum, f32x4.splat(lightShare)));
      // The floor keeps a blank patch, whose energy is rounding error, from scoring.
      const energy = f32x4.pmax(
        f32x4.sub(squares, mul(sum, mul(sum, f32x4.splat(1 / count)))),
        f32x4.splat(count * 1e5),
      );
      v128.store(out, add(v128.load(out), f32x4.div(covariance, f32x4.sqrt(mul(energy, patternEnergy)))));
      out += 16;
    }
  }
}

/** One coordinate of a row of modules, from the ten coefficients at `c` (see geometry.ts). */
function along(c: usize, u: v128, v: f32): v128 {
  const constant = load<f32>(c) + v * (load<f32>(c, 8) + v * (load<f32>(c, 20) + v * load<f32>(c, 36)));
  const linear = load<f32>(c, 4) + v * (load<f32>(c, 16) + v * load<f32>(c, 32));
  const square = load<f32>(c, 12) + v * load<f32>(c, 28);
  return add(
    f32x4.splat(constant),
    mul(u, add(f32x4.splat(linear), mul(u, add(f32x4.splat(square), mul(u, v128.load32_splat(c, 24)))))),
  );
}

/** Samples each module, offset from its centre, by the geometry in EXCHANGE. */
export function sample(size: i32, offsetX: f32, offsetY: f32, curve: f32, isFirst: bool): void {
  const scale: f32 = 2.0 / f32(size);
  const kept = i32x4.splat(isFirst ? 0 : -1);
  for (let row = -2; row < size + 2; row++) {
    const v = (f32(row) + 0.5 + offsetY) * scale - 1;
    for (let column = -4; column < size + 2; column += 4) {
      const u = add(
        f32x4.splat((f32(column) + 0.5 + offsetX) * scale - 1),
        mul(f32x4(0, 1, 2, 3), f32x4.splat(scale)),
      );
      const value = inline.always(
        interpolate(
          inline.always(along(EXCHANGE, u, v)),
          inline.always(along(EXCHANGE + 40, u, v)),
          f32x4.splat(curve),
        ),
      );
      const at = LEVELS + row * STRIDE + column * 4;
      v128.store(at, add(value, v128.and(v128.load(at), kept)));
    }
  }
}

/** Brings the samples to zero mean and unit spread over each neighbourhood, which undoes uneven light. */
export function normalize(size: i32): void {
  const cells = size >> 3;
  for (let cell = 0; cell < cells * cells; cell++) {
    const corner = LEVELS + (cell / cells) * 8 * STRIDE + (cell % cells) * 32;
    let sum = f32x4.splat(0);
    let squares = sum;
    for (let i = 0; i < 16; i++) {
      const value = v128.load(corner + (i >> 1) * STRIDE + (i & 1) * 16);
      sum = add(sum, value);
      squares = add(squares, mul(value, value));
    }
    store<f32>(CELLS + cell * 8, total(sum));
    store<f32>(CELLS + cell * 8, total(squares), 4);
  }
  for (let cellY = 0; cellY < cells; cellY++) {
    for (let cellX = 0; cellX < cells; cellX++) {
      let sum: f32 = 0;
      let squares: f32 = 0;
      let count: f32 = 0;
      for (let y = max(cellY - 2, 0); y <= min(cellY + 2, cells - 1); y++) {
        for (let x = max(cellX - 2, 0); x <= min(cellX + 2, cells - 1); x++) {
          sum += load<f32>(CELLS + (y * cells + x) * 8);
          squares += load<f32>(CELLS + (y * cells + x) * 8, 4);
          count += 64;
        }
      }
      const mean = f32x4.splat(sum / count);
      const gain = f32x4.splat(1 / sqrt<f32>(max<f32>(squares / count - (sum / count) * (sum / count), 1e4)));
      // The outer cells also take the modules beyond them.
      const rowEnd = cellY === cells - 1 ? size + 2 : 8 * cellY + 8;
      const columnEnd = cellX === cells - 1 ? size + 2 : 8 * cellX + 8;
      for (let row = cellY === 0 ? -2 : 8 * cellY; row < rowEnd; row++) {
        for (let column = cellX === 0 ? -4 : 8 * cellX; column < columnEnd; column += 4) {
          const at = LEVELS + row * STRIDE + column * 4;
          v128.store(at, mul(f32x4.sub(v128.load(at), mean), gain));
        }
      }
    }
  }
}

/** The filter's thirteen taps, as offsets in a plane: the 3×3 square, and two away along each axis. */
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
const TAP_COUNT = 13;

function tap(at: usize, index: i32): v128 {
  return v128.load(at + load<i32>(TAPS + index * 4));
}

function weighted(at: usize, offset: i32, index: i32): v128 {
  return mul(v128.load(at + offset), v128.load32_splat(EXCHANGE + index * 4));
}

/** Applies the taps' weights and the bias in EXCHANGE to the samples. */
export function equalize(size: i32): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column += 4) {
      const at = LEVELS + row * STRIDE + column * 4;
      let a = add(v128.load32_splat(EXCHANGE + TAP_COUNT * 4), weighted(at, 0, 0));
      let b = add(weighted(at, -4, 1), weighted(at, 4, 2));
      a = add(a, add(weighted(at, -STRIDE, 3), weighted(at, STRIDE, 4)));
      b = add(b, add(weighted(at, -STRIDE - 4, 5), weighted(at, -STRIDE + 4, 6)));
      a = add(a, add(weighted(at, STRIDE - 4, 7), weighted(at, STRIDE + 4, 8)));
      b = add(b, add(weighted(at, -8, 9), weighted(at, 8, 10)));
      a = add(a, add(weighted(at, -2 * STRIDE, 11), weighted(at, 2 * STRIDE, 12)));
      v128.store(at - LEVELS + SOFT, add(a, b));
    }
  }
}

/** Copies the filter's output to EXCHANGE without its border. */
export function exportSoft(size: i32): void {
  for (let row = 0; row < size; row++) memory.copy(EXCHANGE + row * size * 4, SOFT + row * STRIDE, size * 4);
}

/** Replaces the filter's output with the true modules, given in EXCHANGE as bytes with 1 for dark. */
export function importModules(size: i32): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column += 4) {
      const dark = i32x4.extend_low_i16x8_u(
        i16x8.extend_low_i8x16_u(v128.load32_zero(EXCHANGE + row * size + column)),
      );
      v128.store(SOFT + row * STRIDE + column * 4, v128.or(f32x4.splat(1), i32x4.shl(dark, 31)));
    }
  }
}

/**
 * Writes to EXCHANGE the normal equations for the filter that best gives the signs of the present output,
 * from every `rowStep`th row. Each tap has sixteen floats: its products with the taps up to itself, its
 * sum at 13, and its product with the target at 14. The row for the bias comes last.
 */
export function correlate(size: i32, rowStep: i32): void {
  const width = (size & ~3) * 4;
  for (let i = 0; i <= TAP_COUNT; i++) {
    for (let j = 0; j <= i + 2; j += 1) {
      let sum = f32x4.splat(0);
      for (let row = 0; row < size; row += rowStep) {
        const start = LEVELS + row * STRIDE;
        if (j <= i && i < TAP_COUNT) {
          const a = start + load<i32>(TAPS + i * 4);
          const b = start + load<i32>(TAPS + j * 4);
          for (let at = 0; at < width; at += 16) sum = add(sum, mul(v128.load(a + at), v128.load(b + at)));
        } else if (j > i) {
          for (let at = start; at < start + width; at += 16) {
            const value = i < TAP_COUNT ? tap(at, i) : f32x4.splat(1);
            sum = add(sum, j === i + 1 ? value : mul(value, signOf(v128.load(at - LEVELS + SOFT))));
          }
        }
      }
      store<f32>(EXCHANGE + (i * 16 + (j <= i ? j : j - i + 12)) * 4, total(sum));
    }
  }
}

/**
 * Writes to EXCHANGE how far each square of `side` modules lies from where it was sampled, in x and y.
 * This is Mueller and Müller's timing detector: off centre, a sample holds more of one neighbour.
 */
export function measureDrift(start: i32, side: i32, count: i32): void {
  for (let cell = 0; cell < count * count; cell++) {
    const corner = (start + (cell / count) * side) * STRIDE + (start + (cell % count) * side) * 4;
    let across = f32x4.splat(0);
    let down = across;
    let own = f32x4.splat(1);
    for (let row = 0; row < side; row++) {
      for (let column = 0; column < side; column += 4) {
        const level = v128.load(LEVELS + corner + row * STRIDE + column * 4);
        const soft = SOFT + corner + row * STRIDE + column * 4;
        across = add(across, mul(level, f32x4.sub(signOf(v128.load(soft - 4)), signOf(v128.load(soft + 4)))));
        down = add(
          down,
          mul(level, f32x4.sub(signOf(v128.load(soft - STRIDE)), signOf(v128.load(soft + STRIDE)))),
        );
        own = add(own, f32x4.abs(level));
      }
    }
    store<f32>(EXCHANGE + cell * 8, total(across) / total(own));
    store<f32>(EXCHANGE + cell * 8, total(down) / total(own), 4);
  }
}
