import { type ReactNode, useState } from 'react';
import { alertOf } from '../app-store.ts';
import { Check, SelectField } from '../components/Field.tsx';
import type { PictureChoice } from './camera.ts';
import type { Control, Lens } from './lens.ts';
import type { OpenCamera } from './use-camera.ts';

const CONTROLS: [Control, string][] = [
  ['exposure', 'Exposure'],
  ['focus', 'Focus'],
  ['zoom', 'Zoom'],
];
const HEIGHTS = [480, 720, 1080, 1440, 2160];
const RATES = [15, 30, 50, 60];

function Slider({ lens, control, label }: { lens: Lens; control: Control; label: string }): ReactNode {
  const [value, setValue] = useState<number | null>(null);
  const range = lens.rangeOf(control);
  function change(next: number | null): void {
    setValue(next);
    lens.setByHand(control, next).catch(alertOf);
  }
  return (
    range && (
      <div className="row lens">
        <label className="grow">
          <span>{label}</span>
          <input
            type="range"
            min={range.min}
            max={range.max}
            step={range.step || 'any'}
            value={value ?? lens.valueOf(control)}
            onChange={(event) => change(Number(event.target.value))}
          />
        </label>
        {control !== 'zoom' && (
          <Check
            aria-label={`Automatic ${control}`}
            checked={value === null}
            onChange={(event) => change(event.target.checked ? null : lens.valueOf(control))}
          >
            Automatic
          </Check>
        )}
      </div>
    )
  );
}

interface CameraSettingsProps {
  /** Null while the camera starts. */
  open: OpenCamera | null;
  choice: PictureChoice;
  onChoice(choice: PictureChoice): void;
}

export function CameraSettings({ open, choice, onChoice }: CameraSettingsProps): ReactNode {
  const { width, height, frameRate } = open?.track.getCapabilities?.() ?? {};
  const tallest = Math.min(width?.max ?? Number.POSITIVE_INFINITY, height?.max ?? Number.POSITIVE_INFINITY);
  const select = (
    field: keyof PictureChoice,
    label: string,
    values: number[],
    most: number,
    unit: string,
  ): ReactNode => (
    <SelectField
      label={label}
      value={choice[field] ?? ''}
      onChange={(event) => onChoice({ ...choice, [field]: Number(event.target.value) || undefined })}
    >
      <option value="">Automatic</option>
      {values
        .filter((value) => value <= most || value === choice[field])
        .map((value) => (
          <option key={value} value={value}>
            {value}
            {unit}
          </option>
        ))}
    </SelectField>
  );
  return (
    <details className="camera-settings">
      <summary>Camera settings</summary>
      <div className="stack tight">
        <div className="row">
          {select('height', 'Resolution', HEIGHTS, tallest, 'p')}
          {select('fps', 'Frame rate', RATES, (frameRate?.max ?? 60) + 2, ' a second')}
        </div>
        {open &&
          CONTROLS.map(([control, label]) => (
            <Slider key={open.track.id + control} lens={open.lens} control={control} label={label} />
          ))}
        {open && CONTROLS.every(([control]) => !open.lens.rangeOf(control)) && (
          <span className="muted">This camera gives no control over its exposure, focus or zoom.</span>
        )}
      </div>
    </details>
  );
}
