import { useEffect, useRef, useState } from 'react';

const WINDOW_MS = 3000;
const TICK_MS = 500;

/** Bytes a second over the last few seconds. */
export function useRate(bytes: number): number {
  const latest = useRef(bytes);
  const [rate, setRate] = useState(0);
  useEffect(() => {
    latest.current = bytes;
  }, [bytes]);
  useEffect(() => {
    let samples = [{ at: performance.now(), bytes: latest.current }];
    const timer = setInterval(() => {
      const now = { at: performance.now(), bytes: latest.current };
      const [oldest] = samples;
      setRate(Math.max(0, (1000 * (now.bytes - oldest.bytes)) / (now.at - oldest.at)));
      samples = [...samples.filter(({ at }) => now.at - at < WINDOW_MS), now];
    }, TICK_MS);
    return () => clearInterval(timer);
  }, []);
  return rate;
}
