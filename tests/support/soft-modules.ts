import { SOFT_ONE } from '../../core/qr/codec/codec.ts';

export const softOf = ({ data }) => Int8Array.from(data, (isDark) => SOFT_ONE * (1 - 2 * isDark));

/** Adds Gaussian noise. `spread` is its standard deviation, as a fraction of the distance from grey to white. */
export function noisy(soft, spread, random) {
  const gauss = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return soft.map((value) => Math.max(-127, Math.min(127, Math.round(value + SOFT_ONE * spread * gauss()))));
}
