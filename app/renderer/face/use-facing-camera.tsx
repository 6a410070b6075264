import { type ReactNode, type RefObject, useEffect, useRef, useState } from 'react';
import type { Failure } from '../../../core/errors.ts';
import { LOOKS_PER_SECOND } from '../../../core/face/pilot.ts';
import { toFailure } from '../../../core/failures.ts';
import type { Reading } from '../../../core/qr/image.ts';
import { useApp } from '../app-store.ts';
import { isTouchScreen } from '../page/surroundings.ts';
import { CameraSelect } from '../receive/CameraSelect.tsx';
import type { PictureChoice } from '../receive/camera.ts';
import { useCamera } from '../receive/use-camera.ts';

/** All that one coarse code needs. */
export const GLANCE = { height: 720, fps: 30, looksPerSecond: LOOKS_PER_SECOND };

export interface FacingCamera {
  video: RefObject<HTMLVideoElement | null>;
  track: MediaStreamTrack | null;
  failure: Failure | null;
  /** For the stage's bar. */
  select: ReactNode;
}

/** The camera on the screen's side. */
export function useFacingCamera(
  picture: (PictureChoice & { looksPerSecond?: number }) | undefined,
  onFrame: (reading: Reading | null, seconds: number) => void,
  isOn = true,
): FacingCamera {
  const video = useRef<HTMLVideoElement>(null);
  // A phone's usual one is on its back.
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
