// A linear equaliser minimises the squared error, not the number of wrong modules. When its output does not decode,
// these fallbacks equalise the same samples in other ways. Neither needs a decoded code to train on.
import type { Soft } from '../codec/codec.ts';
import { type Filter, type Sampler, sharpeningFilter } from './sampler.ts';

/** Random modules give samples with no skew, unless the sensor has clipped the bright ones. */
const CLIPPED_SKEW = -0.2;
const BURNT_SKEW = -0.45;
const CLIPPED_FILTER = sharpeningFilter(0.17);
const FEEDBACK_ROUNDS = 3;
const GUESS_GAIN = 2;

/** Subtracts the median. Half of a code's modules are dark, so the median is the right threshold. */
function balanced(soft: Soft): Soft {
  const counts = new Int32Array(256);
  for (let i = 0; i < soft.length; i++) counts[soft[i] + 128]++;
  let median = -128;
  for (let below = counts[0]; 2 * below < soft.length; below += counts[median + 128]) median++;
  for (let i = 0; i < soft.length; i++) soft[i] = Math.max(-127, Math.min(127, soft[i] - median));
  return soft;
}

/** When overexposed, a lone dark module is only just below white. A fitted filter loses it, so a fixed one is used. */
function despiteClipping(sampler: Sampler): Soft {
  sampler.equalize(CLIPPED_FILTER);
  return balanced(sampler.soft());
}

/** Decision feedback: subtracts the light that each module's neighbours spill on it, without amplifying noise. */
function withFeedback(sampler: Sampler, linear: Filter): Soft {
  sampler.equalize(linear);
  for (let round = 0; round < FEEDBACK_ROUNDS; round++) {
    sampler.guess(GUESS_GAIN);
    const filter = sampler.fitFilter(true);
    if (!filter) break;
    sampler.equalize(filter);
  }
  return sampler.soft();
}

export function isClipped({ skew }: Sampler): boolean {
  return skew < CLIPPED_SKEW;
}

export function* secondOpinions(sampler: Sampler, linear: Filter): Generator<Soft> {
  if (isClipped(sampler)) yield despiteClipping(sampler);
  if (sampler.skew > BURNT_SKEW) yield withFeedback(sampler, linear);
}
