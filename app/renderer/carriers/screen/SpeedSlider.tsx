import type { ReactNode } from 'react';
import { MAX_SPEED, type SpeedName } from '../../../../core/screen/speeds.ts';

/** The slider's position for `film`: the numbered speed with about the same data rate. */
const FILM_POSITION = 4;

export function positionOf(speed: SpeedName): number {
  return speed === 'film' ? FILM_POSITION : speed;
}

export function SpeedSlider({
  speed,
  onChange,
}: {
  speed: SpeedName;
  onChange(speed: SpeedName): void;
}): ReactNode {
  return (
    <label className="speed">
      <strong>Speed {speed}</strong>
      <input
        type="range"
        aria-label="Speed"
        aria-valuetext={String(speed)}
        min={1}
        max={MAX_SPEED}
        value={positionOf(speed)}
        onChange={(event) => onChange(Number(event.target.value))}
      />
    </label>
  );
}
