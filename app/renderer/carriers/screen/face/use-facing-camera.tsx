import { type ReactNode, type RefObject, useEffect, useRef, useState } from 'react';
import type { Failure } from '../../../../../core/errors.ts';
import { REPLY_READS_PER_SECOND } from '../../../../../core/face/speed-controller.ts';
import { toFailure } from '../../../../../core/failures.ts';
import type { Reading } from '../../../../../core/qr/image.ts';
import { CameraSelect } from '../../../camera/CameraSelect.tsx';
import type { CaptureFormat } from '../../../camera/open-camera.ts';
import { useCamera } from '../../../camera/use-camera.ts';
import { useApp } from '../../../shared/app-store.ts';
import { isTouchScreen } from '../../../shared/environment.ts';

/** Camera settings that are enough for reading a single coarse code. */
export const SINGLE_CODE_CAPTURE = { height: 720, fps: 30, readsPerSecond: REPLY_READS_PER_SECOND };

export interface FacingCamera {
  video: RefObject<HTMLVideoElement | null>;
  track: MediaStreamTrack | null;
  failure: Failure | null;
  /** The camera selector, for the stage's control bar. */
  select: ReactNode;
}

/** Opens the camera on the same side as the screen. */
export function useFacingCamera(
  picture: (CaptureFormat & { readsPerSecond?: number }) | undefined,
  onFrame: (reading: Reading | null, seconds: number) => void,
  isOn = true,
): FacingCamera {
  const video = useRef<HTMLVideoElement>(null);
  // On a phone the saved camera is usually the rear one, so the setting is ignored there.
  const [label, setLabel] = useState(() => (isTouchScreen ? '' : useApp.getState().settings.camera));
  const [failure, setFailure] = useState<Failure | null>(null);
  const onFailure = (error: unknown): void => setFailure(toFailure(error));
  const track =
    useCamera({ ...picture, isOn, label, facesUser: true, video, onFrame, onFailure })?.track ?? null;
  useEffect(() => {
    if (track) setFailure(null);
  }, [track]);
  return { video, track, failure, select: track && <CameraSelect track={track} onChange={setLabel} /> };
}
