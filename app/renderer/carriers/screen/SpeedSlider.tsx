import type { ReactNode } from 'react';
import { MAX_SPEED } from '../../../../core/screen/speeds.ts';
import { changeSettings, useApp } from '../../app-store.ts';

export function SpeedSlider(): ReactNode {
  const speed = useApp((state) => state.settings.speed);
  return (
    <label className="speed">
      <strong>Speed {speed}</strong>
      <input
        type="range"
        aria-label="Speed"
        min={1}
        max={MAX_SPEED}
        value={speed}
        onChange={(event) => changeSettings({ speed: Number(event.target.value) })}
      />
    </label>
  );
}
