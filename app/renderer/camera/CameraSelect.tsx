import { type ReactNode, useEffect, useState } from 'react';
import { listCameras } from './open-camera.ts';

export function CameraSelect({
  track,
  onChange,
}: {
  track: MediaStreamTrack;
  onChange(label: string): void;
}): ReactNode {
  const [cameras, setCameras] = useState<string[]>([]);
  useEffect(() => void listCameras().then((devices) => setCameras(devices.map(({ label }) => label))), []);
  return (
    <select aria-label="Camera" value={track.label} onChange={(event) => onChange(event.target.value)}>
      {[...new Set([...cameras, track.label])].map((label) => (
        <option key={label}>{label}</option>
      ))}
    </select>
  );
}
