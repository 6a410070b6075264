import { AldisError } from '../../../core/errors.ts';
import { rethrowIfBug } from '../../../core/failures.ts';
import { isTouchScreen } from '../shared/environment.ts';

/** The requested resolution and frame rate. A missing field means the best that the camera has. */
export interface CaptureFormat {
  height?: number;
  fps?: number;
}

export interface CameraChoice extends CaptureFormat {
  /** The camera beside the screen, rather than a phone's back one. */
  facesUser?: boolean;
}

/** A phone's camera can give 4K, but its processor cannot read that fast enough. */
const LARGEST_HEIGHT = isTouchScreen ? 1080 : 2160;
const FASTEST_FPS = 60;

/** A browser meets `ideal` values as nearly as it can. The minimum frame rate rules out a sensor's slow stills mode. */
function constraintsFor({ height = LARGEST_HEIGHT, fps }: CaptureFormat): MediaTrackConstraints {
  return {
    width: { ideal: (height * 16) / 9 },
    height: { ideal: height },
    frameRate: { min: 15, ideal: fps ?? FASTEST_FPS, max: (fps ?? FASTEST_FPS) + 1 },
  };
}

export const UNPLUGGED =
  'The camera was unplugged or switched off. What it had read is kept; connect it and start it again.';
const NO_CAMERA =
  'No camera was found. Connect one. Without one, Receive can read a video or photos of the codes.';
const REFUSED =
  'Permission to use the camera was refused. Allow it in your browser’s or system’s privacy settings, then start it again.';
const NOT_OFFERED =
  'This browser gives no camera to this page. Receive can read a video or photos of the codes instead.';
const IN_USE = 'The camera could not be started. Another program may be using it.';

const FAILURES: Record<string, string> = {
  NotFoundError: NO_CAMERA,
  NotAllowedError: REFUSED,
  SecurityError: REFUSED,
  NotReadableError: IN_USE,
  AbortError: IN_USE,
};

export async function listCameras(): Promise<MediaDeviceInfo[]> {
  return (await navigator.mediaDevices.enumerateDevices()).filter(
    (device) => device.kind === 'videoinput' && device.label !== '',
  );
}

async function request(device: MediaDeviceInfo | undefined, choice: CameraChoice): Promise<MediaStream> {
  const video = {
    ...constraintsFor(choice),
    ...(device
      ? { deviceId: { exact: device.deviceId } }
      : { facingMode: { ideal: choice.facesUser ? 'user' : 'environment' } }),
    // Chromium hides the zoom unless it is asked for.
    zoom: true,
  };
  // An iPhone gives a high frame rate only when it is required, so strict constraints are tried first.
  const rates = [
    ...(choice.fps ? [{ exact: choice.fps }, { min: choice.fps - 2, max: choice.fps + 1 }] : []),
    video.frameRate,
  ];
  for (const frameRate of rates) {
    try {
      return await navigator.mediaDevices.getUserMedia({ video: { ...video, frameRate } });
    } catch (error) {
      if ((error as DOMException).name !== 'OverconstrainedError') throw error;
    }
  }
  return navigator.mediaDevices.getUserMedia({ video: { ...video, frameRate: undefined } });
}

export function stopStream(stream: MediaStream): void {
  for (const track of stream.getTracks()) track.stop();
}

/** Opens the camera with this label if it is there, and otherwise one that faces the chosen way. */
export async function openCamera(label: string, choice: CameraChoice): Promise<MediaStream> {
  const find = async (): Promise<MediaDeviceInfo | undefined> =>
    (await listCameras()).find((device) => device.label === label);
  if (!navigator.mediaDevices) throw new AldisError('io', NOT_OFFERED);
  try {
    const known = await find();
    const stream = await request(known, choice);
    // Labels stay hidden until permission has been given once.
    const revealed = known || stream.getVideoTracks()[0].label === label ? undefined : await find();
    if (!revealed) return stream;
    stopStream(stream);
    return await request(revealed, choice);
  } catch (error) {
    const { name, message } = error as DOMException;
    // An OverconstrainedError is not a DOMException in every browser, and would then count as a bug.
    if (!(name in FAILURES) && name !== 'OverconstrainedError') rethrowIfBug(error);
    throw new AldisError('io', FAILURES[name] ?? `The camera could not be started: ${message}`);
  }
}
