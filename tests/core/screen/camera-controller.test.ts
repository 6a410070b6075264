import { expect, test } from 'vitest';
import { TrackControls } from '../../../app/renderer/camera/track-controls.ts';
import { CAMERA_PROFILES } from '../../../bench/camera-profiles.ts';
import { CameraController } from '../../../core/screen/camera-controller.ts';
import { filming } from '../../support/filming.ts';
import { perfectReadings } from '../../support/perfect-readings.ts';
import { CodeReader } from '../../support/reading.ts';
import { LONG } from '../../support/tags.ts';

const MODES = ['manual', 'continuous'];
const WEBCAM = {
  exposureMode: MODES,
  exposureTime: { min: 3, max: 2047, step: 1 },
  focusMode: MODES,
  focusDistance: { min: 0, max: 250, step: 5 },
};
const PHONE = { exposureCompensation: { min: -2, max: 2, step: 1 / 3 }, focusMode: MODES };

/** As a camera's track does, it refuses what is out of range, and ignores a value whose mode is automatic. */
function trackWith(capabilities) {
  const settings = {
    exposureMode: 'continuous',
    focusMode: 'continuous',
    exposureTime: 160,
    exposureCompensation: 0,
    focusDistance: 0,
  };
  return {
    settings,
    getCapabilities: () => capabilities,
    getSettings: () => settings,
    async applyConstraints({ advanced: [constraint] }) {
      for (const [name, value] of Object.entries(constraint)) {
        const allowed = capabilities[name];
        if (!(allowed?.includes?.(value) ?? (value >= allowed?.min && value <= allowed?.max)))
          throw new Error('OverconstrainedError');
        if (settings[{ exposureTime: 'exposureMode', focusDistance: 'focusMode' }[name]] !== 'continuous')
          settings[name] = value;
      }
    },
    /** Against what it would choose by itself. */
    get light() {
      return settings.exposureMode === 'manual'
        ? settings.exposureTime / 160
        : 2 ** settings.exposureCompensation;
    },
  };
}

const settled = () => new Promise(setImmediate);

test.each([
  ['exposure time', WEBCAM],
  ['exposure compensation', PHONE],
])(
  'in a dark room, a camera with %s is steered from nothing to reading, and its focus is locked',
  LONG,
  async (_name, capabilities) => {
    const track = trackWith(capabilities);
    const lens = new TrackControls(track);
    const [controller, reader] = [new CameraController(lens), new CodeReader()];
    const { tiles, capture } = filming(
      { ...CAMERA_PROFILES.laptop, fps: 10, exposureMs: 4, readoutMs: 14, startSeconds: 0.012 },
      3,
    );
    const read = [];
    // It obeys a frame late, and its focus hunts until it is locked.
    let [gain, blur] = [3.2, 1];
    for (let frame = 0; frame < 45; frame++) {
      const reading = await reader.readFrame(capture(frame, { gain, blur }));
      gain = 3.2 * track.light;
      if (track.settings.focusMode === 'continuous') blur = 1 + 0.9 * Math.sin(frame / 5) ** 8;
      read.push(reading.codes.length);
      controller.observe(reading, frame / 10);
      await settled();
    }
    expect(read.slice(0, 4)).toEqual([0, 0, 0, 0]);
    expect(Math.min(...read.slice(-8))).toBeGreaterThanOrEqual(tiles - 1);
    expect([track.settings.focusMode, track.light < 0.6]).toEqual(['manual', true]);
    await lens.release();
    expect([track.settings.focusMode, track.light]).toEqual(['continuous', 1]);
  },
);

/** `see` makes each reading from a perfect one. */
async function steer(track, seconds, see, lens = new TrackControls(track)) {
  const [controller, next, lights] = [new CameraController(lens), perfectReadings(), []];
  for (let frame = 0; frame < 10 * seconds; frame++) {
    const { codes, quality, ...rest } = next(3);
    const seen = see(frame / 10);
    controller.observe(
      { ...rest, codes: seen.reads ? codes : [], quality: { ...quality, ...seen } },
      frame / 10,
    );
    await settled();
    lights.push(track.light);
  }
  return lights;
}

test('a step that loses codes is taken back', async () => {
  const track = trackWith(WEBCAM);
  const lights = await steer(track, 4, () => ({ clipped: 0.5, reads: track.light === 1 }));
  expect([Math.min(...lights) < 1, lights.slice(20).every((light) => light === 1)]).toEqual([true, true]);
});

test('a lamp with no codes is tried once, and when the codes go the camera gets its controls back', async () => {
  const room = { clipped: 0.9, busyness: 0.1, reads: false };
  expect(new Set((await steer(trackWith(WEBCAM), 15, () => room)).slice(45))).toEqual(new Set([1]));
  const track = trackWith(WEBCAM);
  const lights = await steer(track, 10, (time) =>
    time < 3 ? { clipped: track.light > 0.6 ? 0.7 : 0, reads: true } : { ...room, clipped: 0 },
  );
  expect([lights[25], lights.at(-1), track.settings.focusMode]).toEqual([0.5, 1, 'continuous']);
});

test('what the user has set by hand is not steered', async () => {
  const track = trackWith(WEBCAM);
  const lens = new TrackControls(track);
  await Promise.all([lens.setByHand('exposure', 320), lens.setByHand('focus', 42)]);
  expect(new Set(await steer(track, 4, () => ({ clipped: 0.9, reads: false }), lens))).toEqual(new Set([2]));
  expect(track.settings).toMatchObject({ focusMode: 'manual', focusDistance: 40 });
});
