import { Camera as CameraIcon, CameraOff } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { messageOf } from '../../../core/errors.ts';
import type { Reading } from '../../../core/qr/image.ts';
import { changeSettings, useApp } from '../app-store.ts';
import { Button } from '../components/Button.tsx';
import { Notice } from '../components/Notice.tsx';
import { listCameras, openCamera, stopStream, UNPLUGGED } from './camera.ts';
import { outlineCodes } from './outline.ts';
import { scan } from './scanner.ts';

/** Painting for every frame would cost a slow processor the frames themselves. */
const OUTLINE_INTERVAL_MS = 125;

interface CameraProps {
  isOn: boolean;
  /** Stands in for a real camera. */
  simulate?: () => Promise<MediaStream>;
  /** Shown beside Start camera. */
  offer?: ReactNode;
  onSwitch(isOn: boolean): void;
  onReading(reading: Reading, video: HTMLVideoElement): void;
  /** Shown under the picture while the camera is on. */
  children?: ReactNode;
}

/** A live picture with the codes in it outlined, and the choice of camera. */
export function Camera({ isOn, simulate, offer, onSwitch, onReading, children }: CameraProps): ReactNode {
  const video = useRef<HTMLVideoElement>(null);
  const overlay = useRef<HTMLCanvasElement>(null);
  const outlinedAt = useRef(0);
  const wanted = useApp((state) => state.settings.camera);
  const [cameras, setCameras] = useState<string[]>([]);
  const [track, setTrack] = useState<MediaStreamTrack | null>(null);
  const [failure, setFailure] = useState<string | null>(null);

  const fail = useEffectEvent((error: unknown): void => {
    setFailure(messageOf(error));
    onSwitch(false);
  });
  const handle = useEffectEvent((reading: Reading): void => {
    if (!overlay.current || !video.current) return;
    if (performance.now() - outlinedAt.current >= OUTLINE_INTERVAL_MS) {
      outlinedAt.current = performance.now();
      outlineCodes(overlay.current, reading);
    }
    onReading(reading, video.current);
  });

  useEffect(() => {
    if (!isOn) return;
    let isCurrent = true;
    setFailure(null);
    const opening = simulate?.() ?? openCamera(wanted);
    opening
      .then(async (stream) => {
        const [opened] = stream.getVideoTracks();
        if (!isCurrent || !video.current) return;
        opened.onended = () => fail(UNPLUGGED);
        video.current.srcObject = stream;
        setTrack(opened);
        if (!simulate)
          void listCameras().then((devices) => setCameras(devices.map((device) => device.label)));
        await scan(video.current, opened, handle, fail);
      })
      .catch((error) => isCurrent && fail(error));
    return () => {
      isCurrent = false;
      setTrack(null);
      opening.then(stopStream, () => undefined);
    };
  }, [isOn, wanted, simulate]);

  const { width, height, frameRate = 0 } = track?.getSettings() ?? {};
  return (
    <div className="stack">
      <div className="viewfinder">
        {isOn ? (
          <>
            <video ref={video} autoPlay muted playsInline aria-label="Camera picture" />
            <canvas ref={overlay} />
          </>
        ) : (
          <div className="row">
            <Button kind="primary" icon={CameraIcon} onClick={() => onSwitch(true)}>
              Start camera
            </Button>
            {offer}
          </div>
        )}
      </div>
      {failure && <Notice tone="bad">{failure}</Notice>}
      {isOn && track && children}
      {isOn && (
        <div className="row">
          {track && !simulate && (
            <select
              aria-label="Camera"
              value={track.label}
              onChange={(event) => changeSettings({ camera: event.target.value })}
            >
              {[...new Set([...cameras, track.label])].map((label) => (
                <option key={label}>{label}</option>
              ))}
            </select>
          )}
          <span className="grow muted">
            {simulate
              ? 'A simulated webcam'
              : track
                ? `${width}×${height}, ${Math.round(frameRate)} fps`
                : 'Starting the camera…'}
          </span>
          <Button icon={CameraOff} onClick={() => onSwitch(false)}>
            Stop camera
          </Button>
        </div>
      )}
    </div>
  );
}
