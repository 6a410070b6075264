// AssemblyScript: short names for arithmetic on four floats, which the kernels share.

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function scaled(a: v128, factor: f32): v128 {
  return f32x4.mul(a, f32x4.splat(factor));
}

function lerp(a: v128, b: v128, fraction: v128): v128 {
  return add(a, mul(sub(b, a), fraction));
}

/** A NaN becomes `least`. */
export function clamped(value: v128, least: f32, most: f32): v128 {
  return f32x4.pmin(f32x4.splat(most), f32x4.pmax(f32x4.splat(least), value));
}

export function total(v: v128): f32 {
  return (
    f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + f32x4.extract_lane(v, 2) + f32x4.extract_lane(v, 3)
  );
}

/** Rounds to integers. Adding 1.5 × 2^23 leaves the integer in a float's low bits, which is cheaper than converting. */
export function rounded(value: v128): v128 {
  const magic = f32x4.splat(12582912);
  return i32x4.sub(add(value, magic), magic);
}

/** For each of four indices into an image: that pixel, the one to its right, and the two below them, as bytes. */
export function gather2x2(image: usize, width: i32, index: v128): v128 {
  const a = image + i32x4.extract_lane(index, 0);
  const b = image + i32x4.extract_lane(index, 1);
  const c = image + i32x4.extract_lane(index, 2);
  const d = image + i32x4.extract_lane(index, 3);
  const first = v128.load16_lane(
    b + width,
    v128.load16_lane(b, v128.load16_lane(a + width, v128.load32_zero(a), 1), 2),
    3,
  );
  const second = v128.load16_lane(
    d + width,
    v128.load16_lane(d, v128.load16_lane(c + width, v128.load32_zero(c), 1), 2),
    3,
  );
  return v128.shuffle<u64>(first, second, 0, 2);
}

/** The curve from a byte to light: 0 is linear, 2 is squared, which undoes a camera's gamma, and 1 is their mean. */
export function toneCurve(halves: i32): v128 {
  return i16x8.splat(i16(halves));
}

function lightOf(bytes: v128, curve: v128): v128 {
  const full = i16x8.splat(255);
  return i16x8.mul(bytes, i16x8.sub(full, i16x8.shr_u(i16x8.mul(i16x8.sub(full, bytes), curve), 1)));
}

/** Interpolates bilinearly within the squares from `gather2x2`, in light from 0 to 255². */
export function bilinear(squares: v128, across: v128, down: v128, curve: v128): v128 {
  const lefts = inline.always(lightOf(v128.and(squares, i16x8.splat(255)), curve));
  const rights = inline.always(lightOf(i16x8.shr_u(squares, 8), curve));
  const low = i32x4.splat(65535);
  return lerp(
    lerp(f32x4.convert_i32x4_s(v128.and(lefts, low)), f32x4.convert_i32x4_s(v128.and(rights, low)), across),
    lerp(
      f32x4.convert_i32x4_s(i32x4.shr_u(lefts, 16)),
      f32x4.convert_i32x4_s(i32x4.shr_u(rights, 16)),
      across,
    ),
    down,
  );
}
