import { expect, test } from 'vitest';
import { CAMERA_PROFILES } from '../../../bench/camera-profiles.ts';
import { ReaderPool } from '../../../core/screen/reader-pool.ts';
import { hex } from '../../support/data.ts';
import { FULL_HD, filming, screenAt } from '../../support/filming.ts';
import { CodeReader } from '../../support/reading.ts';
import { LONG } from '../../support/tags.ts';

function teamOf(length) {
  const members = Array.from({ length }, () => {
    const reader = new CodeReader();
    return {
      load: 0,
      codes: 0,
      async read(frame, assignment) {
        const reading = await reader.readFrame(frame, assignment);
        this.codes = reading.codes.length;
        return reading;
      },
    };
  });
  return { members, pool: new ReaderPool(members) };
}

const distinct = ({ codes }) => new Set(codes.map(({ bytes }) => hex(bytes))).size;

test('readers share a frame’s tiles evenly, through a change of speed and with a part covered', async () => {
  const { members, pool } = teamOf(4);
  async function after(frames, speed, cover = 0) {
    const screen = screenAt(speed);
    let reading = null;
    for (let frame = 0; frame < frames; frame++) {
      const data = screen.frame(frame).slice();
      for (let at = 0; at < data.length; at += FULL_HD.width) data.fill(40, at, at + cover);
      reading = await pool.read({ ...FULL_HD, data });
    }
    return [distinct(reading), members.map(({ codes }) => codes)];
  }
  expect(await after(3, 5)).toEqual([28, [7, 7, 7, 7]]);
  expect(await after(8, 7)).toEqual([112, [28, 28, 28, 28]]);
  // The one reader that searches has nothing of its own in view.
  expect((await after(12, 5, 560))[0]).toBe(20);
  expect(await after(10, 5)).toEqual([28, [7, 7, 7, 7]]);

  members[1].load = 2;
  const frame = { ...FULL_HD, data: screenAt(5).frame(0) };
  const partial = await pool.readIfFree(frame);
  expect([partial.codes.length, partial.skipped]).toEqual([21, 0.25]);
  for (const member of members) member.load = 2;
  expect(pool.readIfFree(frame)).toBeNull();
});

test('on a shaking film with blends, a team reads as much as one reader', LONG, async () => {
  const { capture } = filming(CAMERA_PROFILES.fast, 6);
  const teams = [1, 5].map((size) => ({ ...teamOf(size), seen: new Set() }));
  for (let frame = 0; frame < 12; frame++) {
    const image = capture(frame);
    for (const { pool, seen } of teams)
      for (const { bytes } of (await pool.read(image)).codes) seen.add(hex(bytes));
  }
  expect(teams[0].seen.size).toBeGreaterThan(200);
  expect(teams[1].seen.size).toBeGreaterThan(0.95 * teams[0].seen.size);
});
