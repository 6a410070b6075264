// A linear equaliser minimises the squared error, not the number of wrong modules. When its output does not decode,
// these fallbacks equalise the same samples in other ways. Neither needs a decoded code to train on.
import type { SoftBits } from '../codec/codec.ts';
import { type Filter, type Sampler, sharpeningFilter } from './sampler.ts';

/** Random modules give samples with no skew, unless the sensor has clipped the bright ones. */
const CLIPPED_SKEW = -0.2;
const HEAVILY_CLIPPED_SKEW = -0.45;
const CLIPPED_FILTER = sharpeningFilter(0.17);
const FEEDBACK_ROUNDS = 3;
const DECISION_GAIN = 2;

/** Subtracts the median. Half of a code's modules are dark, so the median is the right threshold. */
function centredOnMedian(soft: SoftBits): SoftBits {
  const counts = new Int32Array(256);
  for (let i = 0; i < soft.length; i++) counts[soft[i] + 128]++;
  let median = -128;
  for (let below = counts[0]; 2 * below < soft.length; below += counts[median + 128]) median++;
  for (let i = 0; i < soft.length; i++) soft[i] = Math.max(-127, Math.min(127, soft[i] - median));
  return soft;
}

/** When overexposed, a lone dark module is only just below white. A fitted filter loses it, so a fixed one is used. */
function equalizeClipped(sampler: Sampler): SoftBits {
  sampler.equalize(CLIPPED_FILTER);
  return centredOnMedian(sampler.soft());
}

/** Decision feedback: subtracts the light that each module's neighbours spill on it, without amplifying noise. */
function equalizeWithFeedback(sampler: Sampler, linear: Filter): SoftBits {
  sampler.equalize(linear);
  for (let round = 0; round < FEEDBACK_ROUNDS; round++) {
    sampler.storeDecisions(DECISION_GAIN);
    const filter = sampler.fitFilter(true);
    if (!filter) break;
    sampler.equalize(filter);
  }
  return sampler.soft();
}

export function isClipped({ skew }: Sampler): boolean {
  return skew < CLIPPED_SKEW;
}

export function* fallbackOutputs(sampler: Sampler, linear: Filter): Generator<SoftBits> {
  if (isClipped(sampler)) yield equalizeClipped(sampler);
  if (sampler.skew > HEAVILY_CLIPPED_SKEW) yield equalizeWithFeedback(sampler, linear);
}
