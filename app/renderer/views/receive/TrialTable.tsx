import type { ReactNode } from 'react';
import { type TrialResult, trialAdvice } from '../../../../core/screen/speed-trial.ts';
import { formatBytes } from '../../../../core/text.ts';
import { Notice } from '../../shared/components/Notice.tsx';

/** What each speed gave while the sender stepped through them. */
export function TrialTable({ result }: { result: TrialResult }): ReactNode {
  const { rates, best, isComplete } = result;
  const steps = rates.map((rate, i) => ({ speed: i + 1, rate }));
  return (
    <Notice tone={isComplete && best ? 'good' : 'info'}>
      <strong>{trialAdvice(result)}</strong>
      <ol className="trial" aria-label="Measured rates">
        {steps.map(({ speed, rate }) => (
          <li key={speed} className={speed === best ? 'best' : ''}>
            <span>Speed {speed}</span>{' '}
            {rate === null ? '…' : rate === 0 ? 'nothing' : `${formatBytes(rate)}/s`}
          </li>
        ))}
      </ol>
    </Notice>
  );
}
