import { Camera as CameraIcon, CameraOff } from 'lucide-react';
import { type ReactNode, use, useEffect, useRef, useState } from 'react';
import type { Failure } from '../../../core/errors.ts';
import { toFailure } from '../../../core/failures.ts';
import type { Reading } from '../../../core/qr/image.ts';
import { changeSettings, useApp } from '../app-store.ts';
import { Button } from '../components/Button.tsx';
import { FailureNotice } from '../components/FailureNotice.tsx';
import { InView, noteEnded } from '../use-activity.ts';
import { CameraSelect } from './CameraSelect.tsx';
import { CameraSettings } from './CameraSettings.tsx';
import type { PictureChoice } from './camera.ts';
import { outlineCodes } from './outline.ts';
import { useCamera } from './use-camera.ts';

/** Painting for every frame would cost a slow processor the frames themselves. */
const OUTLINE_INTERVAL_MS = 125;

interface CameraProps {
  isOn: boolean;
  /** Stands in for a real camera. */
  simulate?: () => Promise<MediaStream>;
  /** Shown beside Start camera. */
  offer?: ReactNode;
  /** The picture to ask for, unless the user has chosen one. */
  suggestion?: PictureChoice;
  onSwitch(isOn: boolean): void;
  onTrack?(track: MediaStreamTrack | null): void;
  /** Every frame, with null for those that there was no time to read. */
  onFrame?(reading: Reading | null, seconds: number): void;
  onReading(reading: Reading, video: HTMLVideoElement): void;
  /** Shown under the picture while the camera is on. */
  children?: ReactNode;
}

/** A live picture with the codes in it outlined, and the choice of camera. */
export function Camera({
  isOn,
  simulate,
  offer,
  suggestion,
  onSwitch,
  onReading,
  onFrame,
  onTrack,
  children,
}: CameraProps): ReactNode {
  const video = useRef<HTMLVideoElement>(null);
  const overlay = useRef<HTMLCanvasElement>(null);
  const outlinedAt = useRef(0);
  const label = useApp((state) => state.settings.camera);
  const [choice, setChoice] = useState<PictureChoice>({});
  const [failure, setFailure] = useState<Failure | null>(null);

  const view = use(InView);
  const open = useCamera({
    isOn,
    label,
    ...(choice.height || choice.fps ? choice : suggestion),
    simulate,
    video,
    onFrame(reading, seconds): void {
      onFrame?.(reading, seconds);
      if (!reading || !overlay.current || !video.current) return;
      if (performance.now() - outlinedAt.current >= OUTLINE_INTERVAL_MS) {
        outlinedAt.current = performance.now();
        outlineCodes(overlay.current, reading);
      }
      onReading(reading, video.current);
    },
    onFailure(error): void {
      setFailure(toFailure(error));
      onSwitch(false);
      noteEnded(view, 'Camera', 'failed');
    },
  });
  const track = open?.track;

  useEffect(() => {
    if (isOn) setFailure(null);
  }, [isOn]);
  useEffect(() => onTrack?.(track ?? null), [track, onTrack]);

  const { width, height, frameRate = 0 } = track?.getSettings() ?? {};
  return (
    <div className="stack place">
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
      <FailureNotice failure={failure} />
      {isOn && track && children}
      {isOn && (
        <div className="row">
          {track && !simulate && (
            <CameraSelect track={track} onChange={(camera) => changeSettings({ camera })} />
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
      {isOn && !simulate && <CameraSettings open={open} choice={choice} onChoice={setChoice} />}
    </div>
  );
}
