// The samples of a picture that can each hold a bit, and a keyed order to visit them in.
import { mix32 } from '../random.ts';

export interface Pixels {
  width: number;
  height: number;
  /** 1 grey, 2 grey and alpha, 3 colour, 4 colour and alpha. */
  channels: number;
  data: Uint8Array | Uint16Array;
}

const FEISTEL_ROUNDS = 4;

export class BitSlots {
  /** The number of usable slots. Fully transparent pixels have none. */
  readonly count: number;
  private readonly colours: number;
  private readonly hasAlpha: boolean;
  /** Slots per pixel. A picture whose pixels are all grey has one, even if it is stored as colour. */
  private readonly perPixel: number;

  constructor(private readonly pixels: Pixels) {
    const { data, channels } = pixels;
    this.colours = channels >= 3 ? 3 : 1;
    this.hasAlpha = channels % 2 === 0;
    let visible = 0;
    let isGrey = true;
    for (let at = 0; at < data.length; at += channels) {
      if (this.hasAlpha && data[at + channels - 1] === 0) continue;
      visible++;
      if (isGrey && channels >= 3) isGrey = data[at] === data[at + 1] && data[at] === data[at + 2];
    }
    this.perPixel = isGrey ? 1 : 3;
    this.count = visible * this.perPixel;
  }

  /**
   * Returns a function that gives each usable slot once, as an index into the data, and then -1. The order is a
   * Feistel permutation, which scatters the slots without a table the size of the picture.
   */
  walk(key: Uint8Array): () => number {
    const { data, channels, width, height } = this.pixels;
    const { perPixel, hasAlpha } = this;
    const range = width * height * perPixel;
    const bits = Math.max(2, 32 - Math.clz32(range - 1));
    const lowBits = bits >> 1;
    const lowMask = (1 << lowBits) - 1;
    const highMask = (1 << (bits - lowBits)) - 1;
    const view = new DataView(key.buffer, key.byteOffset);
    const keys = Int32Array.from({ length: FEISTEL_ROUNDS }, (_, i) => view.getInt32(4 * i));
    const end = 1 << bits;
    let counter = 0;
    return () => {
      while (counter < end) {
        let low = counter & lowMask;
        let high = counter++ >>> lowBits;
        for (let round = 0; round < FEISTEL_ROUNDS; round += 2) {
          high ^= mix32(low ^ keys[round]) & highMask;
          low ^= mix32(high ^ keys[round + 1]) & lowMask;
        }
        const slot = (high << lowBits) | low;
        const pixel = (slot / perPixel) | 0;
        if (slot < range && !(hasAlpha && data[(pixel + 1) * channels - 1] === 0))
          return pixel * channels + slot - pixel * perPixel;
      }
      return -1;
    };
  }

  read(at: number): number {
    return this.pixels.data[at] & 1;
  }

  /** Adds or subtracts one (LSB matching). Overwriting the low bit would leave a detectable pattern in the histogram. */
  write(at: number, bit: number, goesUp: boolean): void {
    const { data } = this.pixels;
    const value = data[at];
    if ((value & 1) === bit) return;
    const highest = data instanceof Uint8Array ? 255 : 65_535;
    data[at] = value === 0 || (goesUp && value < highest) ? value + 1 : value - 1;
    if (this.perPixel < this.colours) data[at + 1] = data[at + 2] = data[at];
  }
}
