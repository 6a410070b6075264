import { Camera as CameraIcon, CameraOff } from 'lucide-react';
import { type ReactNode, use, useEffect, useRef, useState } from 'react';
import type { CodeLocation, Reading } from '../../../core/qr/image.ts';
import { changeSettings, useApp } from '../shared/app-store.ts';
import { Button } from '../shared/components/Button.tsx';
import { FailureNotice } from '../shared/components/FailureNotice.tsx';
import { announceEnd, ViewContext } from '../shared/use-activity.ts';
import { useFailure } from '../shared/use-failure.ts';
import { CameraSelect } from './CameraSelect.tsx';
import { CameraSettings } from './CameraSettings.tsx';
import type { CaptureFormat } from './open-camera.ts';
import { useCamera } from './use-camera.ts';

/** Outlining every frame would make a slow processor drop frames. */
const OUTLINE_INTERVAL_MS = 125;

const READ_COLOUR = '#2fe08a';
const UNREAD_COLOUR = '#ff7a66';
/** The overlay is drawn small, since it is cleared so often. */
const OVERLAY_WIDTH = 960;

/** Outlines the codes that were read, and dashes those that were not. */
function outlineCodes(canvas: HTMLCanvasElement, { width, height, codes, unread }: Reading): void {
  const scale = OVERLAY_WIDTH / width;
  const overlayHeight = Math.round(height * scale);
  if (canvas.width !== OVERLAY_WIDTH || canvas.height !== overlayHeight)
    Object.assign(canvas, { width: OVERLAY_WIDTH, height: overlayHeight });
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.clearRect(0, 0, OVERLAY_WIDTH, overlayHeight);
  const stroke = (locations: CodeLocation[], colour: string, dashes: number[]): void => {
    context.beginPath();
    for (const { corners } of locations) {
      context.moveTo(corners[3].x * scale, corners[3].y * scale);
      for (const { x, y } of corners) context.lineTo(x * scale, y * scale);
    }
    context.strokeStyle = colour;
    context.lineWidth = 3;
    context.setLineDash(dashes);
    context.stroke();
  };
  stroke(unread, UNREAD_COLOUR, [6, 6]);
  stroke(codes, READ_COLOUR, []);
}

interface CameraPreviewProps {
  isOn: boolean;
  /** Stands in for a real camera. */
  simulate?: () => Promise<MediaStream>;
  /** Shown beside Start camera. */
  extraButtons?: ReactNode;
  /** Switches to a faster capture format when the sender's speed needs one, unless the user has chosen a format. */
  adaptsToSender?: boolean;
  onSwitch(isOn: boolean): void;
  /** Called for every frame. `reading` is null for a frame that there was no time to read. */
  onFrame?(reading: Reading | null, seconds: number): void;
  onReading(reading: Reading, video: HTMLVideoElement): void;
  /** Shown under the picture while the camera is on. */
  children?: ReactNode;
}

/** A live picture with the codes in it outlined, and the choice of camera. */
export function CameraPreview({
  isOn,
  simulate,
  extraButtons,
  adaptsToSender,
  onSwitch,
  onReading,
  onFrame,
  children,
}: CameraPreviewProps): ReactNode {
  const video = useRef<HTMLVideoElement>(null);
  const overlay = useRef<HTMLCanvasElement>(null);
  const outlinedAt = useRef(0);
  const label = useApp((state) => state.settings.camera);
  const [choice, setChoice] = useState<CaptureFormat>({});
  const [failure, fail, clearFailure] = useFailure();

  const view = use(ViewContext);
  const open = useCamera({
    isOn,
    label,
    ...choice,
    adaptsToSender,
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
      fail(error);
      onSwitch(false);
      announceEnd(view, 'Camera', 'failed');
    },
  });
  const track = open?.track;

  useEffect(() => {
    if (isOn) clearFailure();
  }, [isOn, clearFailure]);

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
            {extraButtons}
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
