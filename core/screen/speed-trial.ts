// The sender steps through the speeds with real data, and the receiver measures each.

import { sum } from '../bytes.ts';
import type { Reading } from '../qr/image.ts';
import { formatBytes } from '../text.ts';
import { screenCodesIn } from './conditions.ts';
import { MAX_SPEED, speedOf } from './speeds.ts';

export const TRIAL_STEP_SECONDS = 2.5;
/** The least time that a step's bytes are divided by. It is less than a step, which starts with finding the grid. */
const LEAST_SECONDS = 0.7 * TRIAL_STEP_SECONDS;
/** A faster speed is more fragile, so it must win by this much. */
const MARGIN = 1.1;

export function speedAfter(speed: number): number {
  return (speed % MAX_SPEED) + 1;
}

export interface TrialResult {
  /** Bytes a second, for speeds 1 and up. Null for a speed that has not been measured yet. */
  rates: (number | null)[];
  best: number | null;
  isComplete: boolean;
}

export function trialAdvice({ best, isComplete }: TrialResult): string {
  if (isComplete && best) return `Speed ${best} is the best. Choose it on the sender.`;
  return `The sender is trying each speed. Hold still.${best ? ` So far, ${best} is the best.` : ''}`;
}

export function describeTrial(result: TrialResult): string {
  const rates = result.rates.flatMap((rate, i) => (rate === null ? [] : `${i + 1}: ${formatBytes(rate)}/s`));
  return rates.length > 0 ? `${trialAdvice(result)} (${rates.join(', ')})` : trialAdvice(result);
}

interface Step {
  speed: number;
  from: number;
  to: number;
  bytes: Map<string, number>;
}

export class SpeedTrial {
  private rates: (number | null)[] = [];
  private step: Step | null = null;
  private isFirstStep = true;

  observe(reading: Reading | null, seconds: number): void {
    for (const { label, key, payloadBytes } of screenCodesIn(reading)) {
      const { speed, isTrial } = label;
      if (!isTrial || speed === 'film') {
        // An ordinary code means that the sender has ended the trial.
        [this.step, this.rates, this.isFirstStep] = [null, [], true];
        continue;
      }
      const { step } = this;
      if (step && speedAfter(speed) === step.speed && seconds - step.from < 1) continue;
      if (step?.speed !== speed || seconds - step.from > 2 * TRIAL_STEP_SECONDS)
        this.startStep(speed, seconds);
      if (this.step) Object.assign(this.step, { to: seconds }).bytes.set(key, payloadBytes);
    }
    if (this.step)
      this.finishStep(this.step, Math.floor((seconds - this.step.from) / TRIAL_STEP_SECONDS - 0.5));
  }

  /** Null unless a trial is being shown, or was the last thing seen. */
  get result(): TrialResult | null {
    if (!this.step) return null;
    const rates = Array.from({ length: MAX_SPEED }, (_, i) => this.rates[i] ?? null);
    let best: number | null = null;
    for (const [i, rate] of rates.entries())
      if ((rate ?? 0) > MARGIN * (best ? (rates[best - 1] ?? 0) : 0)) best = i + 1;
    return { rates, best, isComplete: !rates.includes(null) };
  }

  private startStep(speed: number, seconds: number): void {
    if (this.step) this.finishStep(this.step, ((speed - this.step.speed + MAX_SPEED - 1) % MAX_SPEED) + 1);
    this.isFirstStep = this.step === null;
    this.step = { speed, from: seconds, to: seconds, bytes: new Map() };
  }

  /** Records a finished step's rate. `turns` steps have passed in all, and those that were never seen get a rate of 0. */
  private finishStep({ speed, from, to, bytes }: Step, turns: number): void {
    if (turns < 1) return;
    const seconds = to - from + 1 / speedOf(speed).fps;
    // The camera may have joined the first step late, so a short first step is measured again in the next round.
    if (!this.isFirstStep || seconds > LEAST_SECONDS || turns >= MAX_SPEED)
      this.rates[speed - 1] = sum([...bytes.values()]) / Math.max(seconds, LEAST_SECONDS);
    for (let turn = 1; turn < Math.min(turns, MAX_SPEED); turn++)
      this.rates[(speed - 1 + turn) % MAX_SPEED] ??= 0;
  }
}
