// A model of a camera filming a black and white screen: perspective, lens distortion, shake, rolling
// shutter, the monitor's repaint, blur, glare, vignetting, a noisy Bayer sensor and sharpening. It leaves
// out moiré, focus hunting, auto-exposure and backlight flicker.
import { clamp } from '../../bytes.ts';
import type { LumaImage } from '../../qr/image.ts';
import { mix32 } from '../../random.ts';
import type { ScreenSize } from '../layout.ts';
import { blurred, noiseAt } from './optics.ts';
import type { CameraSettings } from './settings.ts';

const REFRESH_HZ = 60;
const GAMMA = 2.2;
const TO_LINEAR = Float32Array.from({ length: 256 }, (_, i) => (i / 255) ** GAMMA);
const TO_GAMMA = Float32Array.from({ length: 4096 }, (_, i) => 255 * (i / 4095) ** (1 / GAMMA));

export interface Screen extends ScreenSize {
  fps: number;
  /** Asked for in order, and each frame several times. */
  frame(index: number): Uint8Array;
}

export class SimulatedCamera {
  private readonly settings: CameraSettings;
  private readonly screen: Screen;
  /** For each camera pixel, the x and y of the screen position that it sees. */
  private readonly sightlines: Float32Array;

  constructor(settings: CameraSettings, screen: Screen) {
    this.settings = settings;
    this.screen = screen;
    this.sightlines = aim(settings, screen);
  }

  /** When, by the screen's clock, the last row of this frame has been exposed. */
  endOf(frame: number): number {
    const { startSeconds, fps, readoutMs, exposureMs } = this.settings;
    return startSeconds + frame / fps + (readoutMs + exposureMs) / 1000;
  }

  capture(frame: number): LumaImage {
    const { width, height, blur, sharpen } = this.settings;
    const luma = demosaic(this.sense(blurred(this.expose(frame), width, blur), frame), width, height);
    const soft = blurred(luma, width, 1.2);
    const data = new Uint8ClampedArray(luma.length);
    for (let i = 0; i < data.length; i++) data[i] = luma[i] + sharpen * (luma[i] - soft[i]);
    return { data: new Uint8Array(data.buffer), width, height };
  }

  /** How much of a row's exposure falls on each of the screen's frames. */
  private framesSeen(time: number, screenY: number): Map<number, number> {
    const { exposureMs, responseMs } = this.settings;
    const repaint = clamp(screenY / this.screen.height, 0, 1) / REFRESH_HZ;
    const shares = new Map<number, number>();
    for (let i = 0; i < 64; i++) {
      const moment =
        time + ((exposureMs * ((i >> 2) + 0.5)) / 16 - (responseMs * ((i & 3) + 0.5)) / 4) / 1000 - repaint;
      const index = Math.max(
        0,
        Math.floor((Math.floor(moment * REFRESH_HZ) * this.screen.fps) / REFRESH_HZ + 1e-6),
      );
      shares.set(index, (shares.get(index) ?? 0) + 1 / 64);
    }
    return shares;
  }

  private expose(frame: number): Float32Array {
    const { width, height, startSeconds, fps, readoutMs, shake, gain, vignette, glare, seed } = this.settings;
    const { sightlines, screen } = this;
    const light = new Float32Array(width * height);
    const phase = (mix32(seed) % 628) / 100;
    for (let y = 0; y < height; y++) {
      const time = startSeconds + frame / fps + (readoutMs * y) / height / 1000;
      const dx = shake * (Math.sin(time * 5.1 + phase) + 0.3 * Math.sin(time * 47 + phase * 2));
      const dy = shake * (Math.sin(time * 3.7 + phase * 3) + 0.3 * Math.sin(time * 53 + phase));
      for (const [index, share] of this.framesSeen(time, sightlines[2 * (y * width + (width >> 1)) + 1])) {
        const pixels = screen.frame(index);
        for (let at = y * width; at < (y + 1) * width; at++) {
          const sx = sightlines[2 * at] + dx;
          const sy = sightlines[2 * at + 1] + dy;
          if (sx < 0 || sy < 0 || sx >= screen.width - 1 || sy >= screen.height - 1) continue;
          const fx = sx - (sx | 0);
          const above = (sy | 0) * screen.width + (sx | 0);
          const below = above + screen.width;
          const top = TO_LINEAR[pixels[above]] * (1 - fx) + TO_LINEAR[pixels[above + 1]] * fx;
          const bottom = TO_LINEAR[pixels[below]] * (1 - fx) + TO_LINEAR[pixels[below + 1]] * fx;
          light[at] += share * (top + (bottom - top) * (sy - (sy | 0)));
        }
      }
      const ry = (y - height / 2) / width;
      for (let x = 0, at = y * width; x < width; x++, at++) {
        const rx = x / width - 0.5;
        light[at] = gain * (1 - (vignette * (rx * rx + ry * ry)) / 0.33) * (light[at] + glare * (1 + rx));
      }
    }
    return light;
  }

  /** An RGGB mosaic with shot noise, in place. */
  private sense(light: Float32Array, frame: number): Float32Array {
    const { width, height, warmth, noise, seed } = this.settings;
    const noiseKey = mix32(mix32(seed) + frame);
    for (let y = 0, at = 0; y < height; y++) {
      for (let x = 0; x < width; x++, at++) {
        const value = light[at] * (1 + warmth * (1 - (x & 1) - (y & 1)));
        light[at] = Math.min(value + noise * Math.sqrt(value + 0.02) * noiseAt((at + noiseKey) | 0), 1);
      }
    }
    return light;
  }
}

function aim(settings: CameraSettings, screen: ScreenSize): Float32Array {
  const { width, height, barrel, fill } = settings;
  const [yaw, pitch, roll] = [settings.yaw, settings.pitch, settings.roll].map(
    (degrees) => (degrees * Math.PI) / 180,
  );
  const { sin, cos } = Math;
  const focal = 0.85 * width;
  const distance = focal / (fill * Math.min(width / screen.width, height / screen.height));
  const across = [cos(yaw), 0, sin(yaw)];
  const down = [-sin(pitch) * sin(yaw), cos(pitch), sin(pitch) * cos(yaw)];
  const normal = [-sin(yaw) * cos(pitch), -sin(pitch), cos(yaw) * cos(pitch)];
  const sightlines = new Float32Array(2 * width * height);
  for (let at = 0; at < width * height; at++) {
    const px = (at % width) + 0.5 - width / 2;
    const py = Math.floor(at / width) + 0.5 - height / 2;
    const bend = 1 + (4 * barrel * (px * px + py * py)) / (width * width + height * height);
    const rayX = bend * (px * cos(roll) - py * sin(roll));
    const rayY = bend * (px * sin(roll) + py * cos(roll));
    const reach = (distance * normal[2]) / (rayX * normal[0] + rayY * normal[1] + focal * normal[2]);
    const depth = reach * focal - distance;
    sightlines[2 * at] = reach * rayX * across[0] + depth * across[2] + screen.width / 2 - 0.5;
    sightlines[2 * at + 1] =
      reach * (rayX * down[0] + rayY * down[1]) + depth * down[2] + screen.height / 2 - 0.5;
  }
  return sightlines;
}

function encoded(light: number): number {
  return TO_GAMMA[light <= 0 ? 0 : light >= 1 ? 4095 : (light * 4095) | 0];
}

/** Malvar, He and Cutler's interpolation, straight to gamma-encoded luma. */
function demosaic(mosaic: Float32Array, width: number, height: number): Float32Array {
  const luma = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    const y = clamp(row, 2, height - 3);
    const [ownWeight, otherWeight] = y & 1 ? [0.114, 0.299] : [0.299, 0.114];
    for (let column = 0; column < width; column++) {
      const x = clamp(column, 2, width - 3);
      const at = y * width + x;
      const centre = mosaic[at];
      const near = mosaic[at - 1] + mosaic[at + 1];
      const far = mosaic[at - 2] + mosaic[at + 2];
      const nearV = mosaic[at - width] + mosaic[at + width];
      const farV = mosaic[at - 2 * width] + mosaic[at + 2 * width];
      const corners =
        mosaic[at - width - 1] + mosaic[at - width + 1] + mosaic[at + width - 1] + mosaic[at + width + 1];
      const isGreen = (x & 1) !== (y & 1);
      // `own` is the colour that shares this row with green, and `other` is the third.
      const green = isGreen ? centre : (4 * centre + 2 * (near + nearV) - far - farV) / 8;
      const own = isGreen ? (5 * centre + 4 * near - far - corners + farV / 2) / 8 : centre;
      const other = isGreen
        ? (5 * centre + 4 * nearV - farV - corners + far / 2) / 8
        : (6 * centre + 2 * corners - 1.5 * (far + farV)) / 8;
      luma[row * width + column] =
        ownWeight * encoded(own) + 0.587 * encoded(green) + otherWeight * encoded(other);
    }
  }
  return luma;
}
