import { type ReactNode, useEffect, useRef, useState } from 'react';
import { formatBytes } from '../../../../core/text.ts';

/** The least width of the time axis, so that a transfer's first seconds are not stretched across the graph. */
const LEAST_TICKS = 20;

const WINDOW_MS = 3000;
const TICK_MS = 500;
/** One minute of ticks. */
const RATES_KEPT = 120;

interface TransferRate {
  /** Bytes a second, averaged over the last few seconds, at each tick since data began to arrive. Oldest first. */
  rates: number[];
  /** Nothing has come for a few seconds. Until then, having no rate means only that it is too early to tell. */
  isStalled: boolean;
}

export function useTransferRate(bytes: number): TransferRate {
  const latest = useRef(bytes);
  const [rates, setRates] = useState<number[]>([]);
  const [isStalled, setStalled] = useState(false);
  useEffect(() => {
    latest.current = bytes;
  }, [bytes]);
  useEffect(() => {
    let samples = [{ at: performance.now(), bytes: latest.current }];
    const timer = setInterval(() => {
      const now = { at: performance.now(), bytes: latest.current };
      const [oldest] = samples;
      // A single jump in the count comes from reading a file, and has no meaningful rate.
      const isFlowing = new Set([...samples, now].map(({ bytes: held }) => held)).size > 2;
      const rate = isFlowing ? Math.max(0, (1000 * (now.bytes - oldest.bytes)) / (now.at - oldest.at)) : 0;
      setStalled(now.at - oldest.at >= WINDOW_MS && now.bytes === oldest.bytes);
      setRates((earlier) =>
        rate > 0 || earlier.some(Boolean) ? [...earlier, rate].slice(-RATES_KEPT) : earlier,
      );
      samples = [...samples.filter(({ at }) => now.at - at < WINDOW_MS), now];
    }, TICK_MS);
    return () => clearInterval(timer);
  }, []);
  return { rates, isStalled };
}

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
