const ALPHANUMERIC = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ $%*+-./:';
const TERMINATOR = 0;
export const BYTE_MODE = 4;

interface Mode {
  /** The width of the count field, for versions from 1, from 10 and from 27. */
  countBits: number[];
  /** The bits that a group of 1, 2 or 3 characters takes. */
  groupBits: number[];
  radix: number;
}

const MODES: Record<number, Mode | undefined> = {
  1: { countBits: [10, 12, 14], groupBits: [4, 7, 10], radix: 10 },
  2: { countBits: [9, 11, 13], groupBits: [6, 11], radix: 45 },
  [BYTE_MODE]: { countBits: [8, 16, 16], groupBits: [8], radix: 256 },
};

let scratch = new Uint8Array(0);

/** Decodes a code's data segments. Null for malformed data, and for the rarer modes, which zxing reads. */
export function readSegments(data: Uint8Array, version: number): Uint8Array | null {
  const end = 8 * data.length;
  if (scratch.length < 3 * data.length) scratch = new Uint8Array(3 * data.length);
  const bytes = scratch;
  let length = 0;
  let at = 0;
  const take = (bits: number): number => {
    const i = at >> 3;
    const span = (data[i] << 16) | (data[i + 1] << 8) | data[i + 2];
    const value = (span >> (24 - (at & 7) - bits)) & ((1 << bits) - 1);
    at += bits;
    return value;
  };
  while (at + 4 <= end) {
    const indicator = take(4);
    if (indicator === TERMINATOR) break;
    const mode = MODES[indicator];
    if (!mode) return null;
    let left = take(mode.countBits[version < 10 ? 0 : version < 27 ? 1 : 2]);
    if (indicator === BYTE_MODE) {
      if (at + 8 * left > end) return null;
      const shift = 8 - (at & 7);
      for (let i = at >> 3; left > 0; i++, left--, at += 8)
        bytes[length++] = shift === 8 ? data[i] : ((data[i] << 8) | data[i + 1]) >> shift;
    }
    while (left > 0 && at <= end) {
      const count = Math.min(left, mode.groupBits.length);
      let value = take(mode.groupBits[count - 1]);
      for (let i = count - 1; i >= 0; i--) {
        bytes[length + i] = ALPHANUMERIC.charCodeAt(value % mode.radix);
        value = Math.floor(value / mode.radix);
      }
      if (value > 0) return null;
      length += count;
      left -= count;
    }
    if (at > end) return null;
  }
  return length > 0 ? bytes.slice(0, length) : null;
}
