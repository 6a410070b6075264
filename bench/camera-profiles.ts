import type { CameraSettings } from '../core/screen/simulation/settings.ts';
import { LAPTOP_WEBCAM } from '../core/screen/simulation/settings.ts';

const { fps, startSeconds, responseMs, seed, shake, warmth, gain, sharpen } = LAPTOP_WEBCAM;
const base = { fps, startSeconds, responseMs, seed, shake, warmth, gain, sharpen };
const fullHd = { width: 1920, height: 1080 };

const good = {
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
};

const phone = {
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
};

export const CAMERA_PROFILES = {
  good,
  phone,
  fast: { ...phone, fps: 58.8, exposureMs: 4, readoutMs: 10 },
  uhd: { ...good, width: 3840, height: 2160 },
  laptop: LAPTOP_WEBCAM,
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
