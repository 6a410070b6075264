import { type RefObject, useEffect, useEffectEvent, useState } from 'react';
import { AldisError } from '../../../core/errors.ts';
import type { Reading } from '../../../core/qr/image.ts';
import { Steering } from '../../../core/screen/steering.ts';
import { type CameraChoice, openCamera, stopStream, UNPLUGGED } from './camera.ts';
import { Lens } from './lens.ts';
import { scan, startReaders } from './scanner.ts';

export interface OpenCamera {
  track: MediaStreamTrack;
  lens: Lens;
}

interface CameraUse extends CameraChoice {
  isOn: boolean;
  label: string;
  /** Reads no more frames than this, where a few will do. */
  looksPerSecond?: number;
  simulate?: () => Promise<MediaStream>;
  video: RefObject<HTMLVideoElement | null>;
  onFrame(reading: Reading | null, seconds: number): void;
  onFailure(error: unknown): void;
}

/** The camera's light must go off even if it does not answer. */
const RELEASE_MS = 500;

/** A camera must be let go before it can be opened another way. */
let closing: Promise<unknown> = Promise.resolve();

/** Keeps a camera open, shown, read and steered for as long as it is on. */
export function useCamera({
  isOn,
  label,
  height,
  fps,
  facesUser,
  looksPerSecond,
  simulate,
  video,
  ...events
}: CameraUse): OpenCamera | null {
  const [open, setOpen] = useState<OpenCamera | null>(null);
  const onFrame = useEffectEvent(events.onFrame);
  const onFailure = useEffectEvent(events.onFailure);

  useEffect(() => {
    if (!isOn) return;
    let isCurrent = true;
    let lens: Lens | undefined;
    const fail = (error: unknown): unknown => isCurrent && onFailure(error);
    // They start while the camera does.
    const readers = startReaders(looksPerSecond);
    const opening = closing.then(() => simulate?.() ?? openCamera(label, { height, fps, facesUser }));
    opening
      .then(async (stream) => {
        const [track] = stream.getVideoTracks();
        if (!isCurrent || !video.current) return;
        track.onended = () => fail(new AldisError('io', UNPLUGGED));
        video.current.srcObject = stream;
        lens = new Lens(track);
        const steering = new Steering(lens);
        setOpen({ track, lens });
        const handle = (reading: Reading | null, seconds: number): void => {
          if (!isCurrent) return;
          if (reading) steering.observe(reading, seconds);
          onFrame(reading, seconds);
        };
        await scan(readers, video.current, track, handle, fail);
      })
      .catch(fail);
    return () => {
      isCurrent = false;
      setOpen(null);
      readers.close();
      const released = Promise.race([lens?.release(), new Promise((later) => setTimeout(later, RELEASE_MS))]);
      const stopped = Promise.all([opening, released]).then(
        ([stream]) => stopStream(stream),
        () => undefined,
      );
      // One that is still waiting for permission holds nothing.
      if (lens) closing = stopped;
    };
  }, [isOn, label, height, fps, facesUser, looksPerSecond, simulate, video]);
  return open;
}
