import { isTouchScreen } from '../page/surroundings.ts';

/** Ideals, which a browser meets as nearly as it can. The frame rate rules out a sensor's slow stills mode. */
const BEST_PICTURE: MediaTrackConstraints = {
  // A phone has 4K to give, but not the cores to read it.
  ...(isTouchScreen
    ? { width: { ideal: 1920 }, height: { ideal: 1080 } }
    : { width: { ideal: 4096 }, height: { ideal: 2160 } }),
  frameRate: { min: 15, ideal: 30 },
};

export const UNPLUGGED =
  'The camera was unplugged or switched off. What it had read is kept; connect it and start it again.';
const NO_CAMERA = 'No camera was found. Connect one, or drop a video or photos of the codes below.';
const REFUSED =
  'Permission to use the camera was refused. Allow it in your browser’s or system’s privacy settings, then start it again.';
const NOT_OFFERED =
  'This browser gives no camera to this page. Choose a video or photos of the codes instead.';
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

async function request(device: MediaDeviceInfo | undefined): Promise<MediaStream> {
  const video = {
    ...BEST_PICTURE,
    ...(device ? { deviceId: { exact: device.deviceId } } : { facingMode: { ideal: 'environment' } }),
  };
  try {
    return await navigator.mediaDevices.getUserMedia({ video });
  } catch (error) {
    if ((error as DOMException).name !== 'OverconstrainedError') throw error;
    return navigator.mediaDevices.getUserMedia({ video: { ...video, frameRate: undefined } });
  }
}

export function stopStream(stream: MediaStream): void {
  for (const track of stream.getTracks()) track.stop();
}

/** Opens the camera with this label if it is there, and otherwise one that faces away. */
export async function openCamera(label: string): Promise<MediaStream> {
  const find = async (): Promise<MediaDeviceInfo | undefined> =>
    (await listCameras()).find((device) => device.label === label);
  if (!navigator.mediaDevices) throw new Error(NOT_OFFERED);
  try {
    const known = await find();
    const stream = await request(known);
    // Labels stay hidden until permission has been given once.
    const revealed = known || stream.getVideoTracks()[0].label === label ? undefined : await find();
    if (!revealed) return stream;
    stopStream(stream);
    return await request(revealed);
  } catch (error) {
    const { name, message } = error as DOMException;
    throw new Error(FAILURES[name] ?? `The camera could not be started: ${message}`);
  }
}
