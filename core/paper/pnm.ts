// Decodes Netpbm's PBM, PGM and PPM formats, which SANE's scanimage writes by default.
import { AldisError } from '../errors.ts';
import type { LumaImage } from '../qr/image.ts';

const HASH = 35;
const ZERO = 48;

class Tokenizer {
  at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** Skips white space and comments, and returns whether anything follows. */
  hasMore(): boolean {
    const { bytes } = this;
    for (; bytes[this.at] <= 32 || bytes[this.at] === HASH; this.at++)
      if (bytes[this.at] === HASH) while (bytes[this.at + 1] >= 32 || bytes[this.at + 1] === 9) this.at++;
    return this.at < bytes.length;
  }

  /** The next decimal number, or NaN if there is none. */
  next(mostDigits = 9): number {
    const { bytes } = this;
    this.hasMore();
    const start = this.at;
    let value = 0;
    while (this.at - start < mostDigits && bytes[this.at] >= ZERO && bytes[this.at] <= ZERO + 9)
      value = 10 * value + bytes[this.at++] - ZERO;
    return this.at > start ? value : Number.NaN;
  }
}

/** Yields each image in the file. A truncated image is filled with white, so that its first codes can be read. */
export function* decodePnm(
  bytes: Uint8Array,
  checkSize: (width: number, height: number) => void,
): Generator<LumaImage & { isCutShort: boolean }> {
  const tokens = new Tokenizer(bytes);
  while (tokens.hasMore()) {
    const type = bytes[tokens.at] === 0x50 ? bytes[tokens.at + 1] - ZERO : 0;
    tokens.at += 2;
    const [isBits, isText, channels] = [type % 3 === 1, type <= 3, type % 3 === 0 ? 3 : 1];
    const [width, height, most] = [tokens.next(), tokens.next(), isBits ? 1 : tokens.next()];
    if (!(type >= 1 && type <= 6 && width > 0 && height > 0 && most > 0 && most < 2 ** 16))
      throw new AldisError(
        'malformed',
        'its PNM header is damaged, or is of a kind other than PBM, PGM and PPM',
      );
    checkSize(width, height);
    tokens.at++;
    const data = new Uint8Array(width * height).fill(255);
    const sample = (): number => {
      if (isText) return tokens.next(isBits ? 1 : 9);
      return most > 255 ? 256 * bytes[tokens.at++] + bytes[tokens.at++] : bytes[tokens.at++];
    };
    let y = 0;
    for (; y < height && tokens.at < bytes.length; y++) {
      const row = data.subarray(y * width, (y + 1) * width);
      if (type === 4) {
        for (let x = 0; x < width; x++) row[x] = (bytes[tokens.at + (x >> 3)] << (x & 7)) & 128 ? 0 : 255;
        tokens.at += Math.ceil(width / 8);
        continue;
      }
      for (let x = 0; x < width; x++) {
        const level = channels === 3 ? 0.3 * sample() + 0.59 * sample() + 0.11 * sample() : sample();
        row[x] = (255 * (isBits ? 1 - level : Math.min(level, most))) / most + 0.5;
      }
    }
    yield { data, width, height, isCutShort: y < height };
  }
}
