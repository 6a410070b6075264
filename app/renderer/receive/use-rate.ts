import { useEffect, useRef, useState } from 'react';

const WINDOW_MS = 3000;
const TICK_MS = 500;
/** A minute's worth. */
const RATES_KEPT = 120;

/** Bytes a second over the last few seconds, at each tick since they first came, oldest first. */
export function useRates(bytes: number): number[] {
  const latest = useRef(bytes);
  const [rates, setRates] = useState<number[]>([]);
  useEffect(() => {
    latest.current = bytes;
  }, [bytes]);
  useEffect(() => {
    let samples = [{ at: performance.now(), bytes: latest.current }];
    const timer = setInterval(() => {
      const now = { at: performance.now(), bytes: latest.current };
      const [oldest] = samples;
      // One leap is a file that was read, and has no rate.
      const isFlowing = new Set([...samples, now].map(({ bytes: held }) => held)).size > 2;
      const rate = isFlowing ? Math.max(0, (1000 * (now.bytes - oldest.bytes)) / (now.at - oldest.at)) : 0;
      setRates((earlier) =>
        rate > 0 || earlier.some(Boolean) ? [...earlier, rate].slice(-RATES_KEPT) : earlier,
      );
      samples = [...samples.filter(({ at }) => now.at - at < WINDOW_MS), now];
    }, TICK_MS);
    return () => clearInterval(timer);
  }, []);
  return rates;
}
