/** 1 to MAX_SPEED, or 'film', which is tuned for a compressed recording. */
export type SpeedName = number | 'film';

interface Speed {
  /** Screen pixels per module on a 1920×1080 screen. */
  modulePixels: number;
  /** Divides 60, so that every frame is held for whole refreshes. */
  fps: number;
  /** The QR versions to choose from. Smaller codes lose less to a torn frame; larger ones waste less room. */
  versions: readonly [number, number];
  /** The speed is for a capture card, which gets exact pixels, so its modules do not grow with the screen. */
  isCaptured?: boolean;
  meantFor: string;
}

const FINE = { versions: [20, 28] } as const;

const SPEEDS: readonly Speed[] = [
  { modulePixels: 13, fps: 7.5, versions: [5, 14], meantFor: 'Any camera' },
  { modulePixels: 6, fps: 20, versions: [11, 17], meantFor: 'A 720p laptop webcam' },
  { modulePixels: 4, fps: 30, versions: [17, 25], meantFor: 'A phone, or a good 720p webcam' },
  { modulePixels: 3, fps: 30, versions: [17, 25], meantFor: 'A 1080p camera' },
  { modulePixels: 2, fps: 30, ...FINE, meantFor: 'A sharp 1080p camera, filled by the screen' },
  { modulePixels: 2, fps: 60, ...FINE, meantFor: 'A 1080p camera at 60 frames a second' },
  { modulePixels: 1, fps: 30, ...FINE, meantFor: 'A 4K camera' },
  { modulePixels: 1, fps: 60, ...FINE, isCaptured: true, meantFor: 'An HDMI capture card' },
];

/** A video encoder refines a picture while it repeats, so each frame is held for long. */
const FILM: Speed = {
  modulePixels: 2,
  fps: 60 / 7,
  ...FINE,
  meantFor: 'A video recorded with a phone’s camera app',
};

export const DEFAULT_SPEED = 2;
export const MAX_SPEED = SPEEDS.length;
export const NUMBERED_SPEEDS: readonly number[] = SPEEDS.map((_, i) => i + 1);
export const SPEED_NAMES: readonly SpeedName[] = [...NUMBERED_SPEEDS, 'film'];

export function speedOf(name: SpeedName): Speed {
  const speed = name === 'film' ? FILM : SPEEDS[name - 1];
  if (!speed) throw new RangeError(`speed is 1 to ${MAX_SPEED} or film, not ${name}`);
  return speed;
}
