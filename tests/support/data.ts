import { seededRandom } from '../../bench/seeded-random.ts';

export function randomBytes(length, seed = 1) {
  const random = seededRandom(seed);
  const words = Uint32Array.from({ length: Math.ceil(length / 4) }, () => random() * 2 ** 32);
  return Buffer.from(words.buffer, 0, length);
}

export const hex = (bytes) => Buffer.from(bytes).toString('hex');
export const unhex = (text) => new Uint8Array(Buffer.from(text, 'hex'));
export const same = (a, b) => Buffer.compare(a, b) === 0;
