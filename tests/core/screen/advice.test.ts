import { expect, test } from 'vitest';
import { CAMERA_PROFILES } from '../../../bench/camera-profiles.ts';
import { CameraAdvisor } from '../../../core/screen/advice.ts';
import { FilmAdvisor } from '../../../core/screen/film-advice.ts';
import { SpeedTrial, TRIAL_STEP_SECONDS } from '../../../core/screen/speed-trial.ts';
import { speedOf } from '../../../core/screen/speeds.ts';
import { randomBytes } from '../../support/data.ts';
import { FULL_HD, filming } from '../../support/filming.ts';
import { perfectReadings } from '../../support/perfect-readings.ts';
import { CodeReader } from '../../support/reading.ts';
import { LONG } from '../../support/tags.ts';

const { good, laptop } = CAMERA_PROFILES;

test.each([
  [{ ...good, width: 1280, height: 720, fill: 0.9 }, 1, /go up to speed [34]/],
  [{ ...good, width: 1280, height: 720, fill: 1.3 }, 4, /Move back/],
])('advice names what to do (%#)', LONG, async (settings, speed, expected) => {
  const { capture } = filming({ ...settings, fps: 20, startSeconds: 0.015 }, speed);
  const reader = new CodeReader();
  const advisor = new CameraAdvisor();
  expect(advisor.advise().text).toMatch(/Point the camera/);
  for (let frame = 0; frame < 24; frame++)
    advisor.observe(await reader.readFrame(capture(frame)), frame / 20);
  expect(advisor.advise().text).toMatch(expected);
});

test('advice says to move closer when codes are seen but not read, and names foreign codes', () => {
  const corners = [0, 1, 2, 3].map((i) => ({ x: i, y: i }));
  const advise = (reading) => {
    const advisor = new CameraAdvisor();
    advisor.observe({ ...FULL_HD, codes: [], unread: [], ...reading }, 0);
    return advisor.advise().text;
  };
  expect(advise({ unread: [{ corners, size: 101 }] })).toMatch(/Move closer/);
  expect(advise({ codes: [{ corners, size: 21, bytes: Buffer.from('menu') }] })).toMatch(/not made by Aldis/);
});

test.each([
  ['too much light', { ...laptop, gain: 3 }, /Too much light/, /too much light/],
  ['blur', { ...laptop, blur: 2.6 }, /blurred/, /blurred/],
])('%s is named, live and for a film, though no code is read', async (_name, settings, live, filmed) => {
  const { capture } = filming(settings, 3);
  const [reader, advisor, filmAdvisor] = [new CodeReader(), new CameraAdvisor(), new FilmAdvisor()];
  for (let frame = 0; frame < 3; frame++) {
    const reading = await reader.readFrame(capture(frame));
    expect(reading.codes).toEqual([]);
    advisor.observe(reading, frame / 30);
    filmAdvisor.observe(reading);
  }
  expect(advisor.advise().text).toMatch(live);
  expect(filmAdvisor.advise()).toMatch(filmed);
});

const noise = randomBytes(640 * 480);

test.each([
  ['a bright, plain room', (i) => Math.min(255, (i % 640) * 0.7 + (i % 7))],
  ['a dark, noisy room', (i) => 10 + noise[i] / 5],
])('%s is not taken for codes', async (_name, levelAt) => {
  const data = Uint8Array.from(noise, (_, i) => levelAt(i));
  const reading = await new CodeReader().readFrame({ data, width: 640, height: 480 });
  const [advisor, filmAdvisor] = [new CameraAdvisor(), new FilmAdvisor()];
  advisor.observe(reading, 0);
  filmAdvisor.observe(reading);
  expect([advisor.advise().tone, filmAdvisor.advise()]).toEqual(['waiting', null]);
});

/** What stands after each half second of a 30 fps camera. `see` is given the sender's frames so far. */
function adviceOver(seconds, speed, see) {
  const [advisor, next, shown, texts] = [new CameraAdvisor(), perfectReadings(), [], []];
  for (let frame = 0; frame < 30 * seconds; frame++) {
    while (shown.length <= (frame * speedOf(speed).fps) / 30) shown.push(next(speed));
    advisor.observe(see(shown, frame), frame / 30);
    if (frame % 15 === 14) texts.push(advisor.advise().text);
  }
  return texts;
}

const anew = (reading, checksum) => ({ ...reading, quality: { ...reading.quality, checksum } });

test.each([
  [/^Reading well. Hold/, 5, (shown) => shown.at(-1)],
  [
    /^This computer cannot keep up: it reads 10 of 30/,
    5,
    (shown, frame) => (frame % 3 ? null : shown.at(-1)),
  ],
  [/^The camera repeats its frames: only 1\d/, 5, (shown, frame) => shown[frame - (frame % 3)]],
  [/^The camera gives 30 frames a second, and the sender shows 60/, 6, (shown) => shown.at(-1)],
  [
    /sender repeats its frames: it shows only 10/,
    5,
    (shown, frame) => anew(shown[Math.floor(frame / 3)], frame),
  ],
  [/not changing/, 5, (shown, frame) => anew(shown[0], frame)],
  [/coming round again/, 5, (shown, frame) => shown[frame % 45]],
  [
    /Hold steady/,
    5,
    (shown) => ({
      ...shown.at(-1),
      codes: shown.at(-1).codes.filter((_, i) => (i + shown.length) % 5 === 0),
    }),
  ],
])('the cause is named: %s', (expected, speed, see) => {
  expect(adviceOver(9, speed, see).at(-1)).toMatch(expected);
});

test('advice stands for seconds, however the picture wavers', () => {
  const texts = adviceOver(20, 5, (shown, frame) =>
    frame % 90 < 45 ? shown.at(-1) : frame % 4 ? null : shown.at(-1),
  );
  const changes = texts.flatMap((text, i) => (i > 2 && text !== texts[i - 1] ? i : []));
  expect(changes.filter((at, i) => at - changes[i - 1] < 6)).toEqual([]);
});

test.each([
  ['from the start', 0],
  ['joining late', 3.7 * TRIAL_STEP_SECONDS],
])('a trial measures each speed and names the best, %s', (_name, start) => {
  const [trial, next] = [new SpeedTrial(), perfectReadings()];
  // It reads all up to speed 4, a quarter of 5, and nothing above.
  for (let frame = 60 * start, last = -1; frame < 60 * (start + 9.5 * TRIAL_STEP_SECONDS); frame++) {
    const speed = (Math.floor(frame / 60 / TRIAL_STEP_SECONDS) % 8) + 1;
    const index = Math.floor((frame * speedOf(speed).fps) / 60);
    const reading = speed > 5 || index === last ? null : next(speed, true);
    trial.observe(
      reading && { ...reading, codes: reading.codes.slice(0, speed === 5 ? 7 : undefined) },
      frame / 60,
    );
    last = index;
    if (frame === 60 * start + 100) expect(trial.result.isComplete).toBe(false);
  }
  const { rates, best, isComplete } = trial.result;
  expect([best, isComplete, rates.slice(5)]).toEqual([4, true, [0, 0, 0]]);
  expect([rates[3] / 489e3, rates[4] / 309e3].map((share) => share.toFixed(1))).toEqual(['1.0', '1.0']);
  trial.observe(next(4), 100);
  expect(trial.result).toBeNull();
});

test.each([
  [/fewer frames a second/, (next) => [next(5), next(5), next(5)][2]],
  [
    /out of view/,
    (next) => {
      const reading = next(5);
      return { ...reading, width: 700, codes: reading.codes.filter(({ corners }) => corners[1].x < 700) };
    },
  ],
])('a screen recording is not blamed for its white: %s', (cause, see) => {
  const [advisor, next] = [new FilmAdvisor(), perfectReadings()];
  for (let frame = 0; frame < 30; frame++) {
    const reading = see(next);
    advisor.observe({ ...reading, quality: { ...reading.quality, clipped: 1 } });
  }
  expect(advisor.advise()).toMatch(cause);
});
