export interface Speed {
  /** Screen pixels per module on a 1920×1080 screen. */
  modulePixels: number;
  /** Each divides 60 at least twice, so that every frame is held for whole refreshes. */
  fps: number;
  /** The QR versions to choose from. Smaller codes lose less to a torn frame; larger ones waste less room. */
  versions: readonly [number, number];
  meantFor: string;
}

const SPEEDS: readonly Speed[] = [
  { modulePixels: 13, fps: 7.5, versions: [5, 14], meantFor: 'Any camera' },
  { modulePixels: 6, fps: 20, versions: [11, 17], meantFor: 'A 720p laptop webcam' },
  { modulePixels: 4, fps: 30, versions: [17, 25], meantFor: 'A phone, or a good 720p webcam' },
  { modulePixels: 3, fps: 30, versions: [17, 25], meantFor: 'A 1080p camera' },
  { modulePixels: 2, fps: 30, versions: [20, 28], meantFor: 'A sharp 1080p camera, filled by the screen' },
];

export const DEFAULT_SPEED = 2;
export const MAX_SPEED = SPEEDS.length;

export function speedOf(number: number): Speed {
  const speed = SPEEDS[number - 1];
  if (!speed) throw new RangeError(`speed is 1 to ${MAX_SPEED}, not ${number}`);
  return speed;
}
