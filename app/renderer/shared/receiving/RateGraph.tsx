import type { ReactNode } from 'react';
import { formatBytes } from '../../../../core/text.ts';

/** The least width of the time axis, so that a transfer's first seconds are not stretched across the graph. */
const LEAST_TICKS = 20;

/** The rate over the last minute, which shows at once whether moving the camera helped. */
export function RateGraph({ rates }: { rates: number[] }): ReactNode {
  const peak = Math.max(...rates, 0);
  if (peak === 0) return null;
  const points = rates.map((rate, i) => `${i + 1},${(100 - (92 * rate) / peak).toFixed(1)}`).join(' ');
  return (
    <figure className="rate">
      <svg
        viewBox={`0 0 ${Math.max(rates.length, LEAST_TICKS)} 100`}
        preserveAspectRatio="none"
        aria-hidden="true"
      >
        <polygon points={`0,100 ${points} ${rates.length},100`} />
        <polyline points={`0,100 ${points}`} />
      </svg>
      <figcaption className="muted">Speed over time, at best {formatBytes(peak)}/s</figcaption>
    </figure>
  );
}
