export interface CameraSettings {
  width: number;
  height: number;
  /** A little off 30, so that a short film passes through every phase of the screen's frames. */
  fps: number;
  /** The share of the view that the screen fills. */
  fill: number;
  /** In degrees. */
  yaw: number;
  pitch: number;
  roll: number;
  barrel: number;
  /** Hand movement, in screen pixels. */
  shake: number;
  /** Time for one row; from the first row to the last; and for the monitor's pixels to settle. */
  exposureMs: number;
  readoutMs: number;
  responseMs: number;
  /** Gaussian sigma, in camera pixels. */
  blur: number;
  /** Shot noise at white. */
  noise: number;
  sharpen: number;
  /** ffmpeg's quantiser, for whoever encodes the frames. */
  jpeg: number;
  gain: number;
  glare: number;
  vignette: number;
  warmth: number;
  /** When filming starts, by the screen's clock. */
  startSeconds: number;
  seed: number;
}

const base = {
  fps: 29.4,
  startSeconds: 0.021,
  responseMs: 6,
  seed: 1,
  shake: 0,
  warmth: 0.05,
  gain: 0.9,
  sharpen: 0.5,
};
const fullHd = { width: 1920, height: 1080 };

export const CAMERA_PROFILES = {
  good: {
    ...base,
    ...fullHd,
    fill: 0.9,
    yaw: 4,
    pitch: 3,
    roll: 1,
    barrel: 0.01,
    blur: 0.8,
    noise: 0.025,
    glare: 0.03,
    vignette: 0.25,
    exposureMs: 6,
    readoutMs: 22,
    jpeg: 3,
  },
  phone: {
    ...base,
    ...fullHd,
    fill: 0.84,
    yaw: 7,
    pitch: 5,
    roll: 3,
    barrel: 0.005,
    blur: 0.7,
    noise: 0.02,
    glare: 0.03,
    vignette: 0.15,
    exposureMs: 5,
    readoutMs: 14,
    jpeg: 3,
    shake: 7,
  },
  laptop: {
    ...base,
    width: 1280,
    height: 720,
    fill: 0.85,
    yaw: 8,
    pitch: 6,
    roll: 2,
    barrel: 0.025,
    blur: 1,
    noise: 0.045,
    glare: 0.05,
    vignette: 0.35,
    exposureMs: 12,
    readoutMs: 28,
    jpeg: 5,
  },
  poor: {
    ...base,
    width: 640,
    height: 480,
    fill: 0.85,
    yaw: 12,
    pitch: 8,
    roll: 4,
    barrel: 0.04,
    blur: 1.1,
    noise: 0.07,
    glare: 0.08,
    vignette: 0.4,
    exposureMs: 25,
    readoutMs: 30,
    jpeg: 7,
    fps: 14.7,
    shake: 3,
  },
} satisfies Record<string, CameraSettings>;
