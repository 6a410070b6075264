import { mix32, type Random } from '../core/random.ts';
/** A repeatable sequence: a Weyl counter through an integer hash. */
export function seededRandom(seed: number): Random {
  let counter = mix32(seed);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return mix32(counter) / 2 ** 32;
  };
}
