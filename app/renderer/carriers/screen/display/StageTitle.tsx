import { type ReactNode, useEffect, useState } from 'react';

/** The title of what is being sent, and the time spent sending, which excludes pauses. */
export function StageTitle({ title, isRunning }: { title: string; isRunning: boolean }): ReactNode {
  const [seconds, setSeconds] = useState(0);
  useEffect(() => {
    if (!isRunning) return;
    const timer = setInterval(() => setSeconds((earlier) => earlier + 1), 1000);
    return () => clearInterval(timer);
  }, [isRunning]);
  return (
    <span className="stage-title">
      <bdi>{title}</bdi>
      <span className="muted job" role="timer" aria-label="Time so far">
        {Math.floor(seconds / 60)}:{String(seconds % 60).padStart(2, '0')}
      </span>
    </span>
  );
}

export function Preparing(): ReactNode {
  return (
    <div className="preparing" role="status">
      Preparing the codes…
      <progress aria-hidden="true" />
    </div>
  );
}
