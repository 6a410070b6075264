import { execFileSync, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CAMERA_PROFILES } from '../../../../bench/camera-profiles.ts';
import { film } from '../../../../bench/film.ts';
import { randomBytes, same } from '../../../support/data.ts';
import { screenAt } from '../../../support/filming.ts';
import { LONG } from '../../../support/tags.ts';
import { lacks, workspace } from '../../../support/workspace.ts';

describe.skipIf(lacks('ffmpeg'))('with ffmpeg', () => {
  test('a video is long enough to receive from, or says that it is not', LONG, async () => {
    const work = workspace();
    const content = randomBytes(300_000);
    const show = (out, ...flags) =>
      work.aldis('a', [
        'show',
        work.write('f', content),
        '--size',
        '960x540',
        '--out',
        work.path(out),
        ...flags,
      ]);
    const receive = (input) =>
      work.aldis(input.slice(0, 4), ['receive', work.path(input), '--out', work.path('out')]);
    const short = await show('short.mp4', '--speed', 7, '--seconds', 0.1);
    expect(short).toMatchObject({
      status: 0,
      json: { enough: false },
      stderr: expect.stringMatching(/too short to receive from/),
    });
    expect((await receive('short.mp4')).status).toBe(3);
    expect((await show('whole.MP4', '--speed', 7)).json).toMatchObject({
      enough: true,
      notes: [],
      modulePixels: 1,
    });
    expect((await receive('whole.MP4')).status).toBe(0);
    expect(same(work.read('out/f'), content)).toBe(true);

    work.env.PATH = work.path();
    expect(await show('none.mp4')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/needs ffmpeg/),
    });
    expect(fs.readdirSync(work.path()).filter((name) => /^\.|none/.test(name))).toEqual([]);
  });

  test('a phone’s recording of speed 5 is told to use film, whose recording then arrives', LONG, async () => {
    const work = workspace();
    const receive = async (speed, seconds) => {
      await film(CAMERA_PROFILES.phone, screenAt(speed), seconds, work.path(`${speed}.mp4`));
      return work.aldis(`home-${speed}`, ['receive', work.path(`${speed}.mp4`), '--out', work.path('out')]);
    };
    const fine = await receive(5, 1.1);
    expect([fine.json.ok, fine.json.notes]).toEqual([
      false,
      [expect.stringMatching(/“5.mp4” gave only \d+% .*compression.*--speed film/)],
    ]);
    const tuned = await receive('film', 1.8);
    expect([tuned.status, tuned.stderr]).toEqual([0, expect.not.stringMatching(/gave only/)]);
    expect(same(work.read('out/data'), randomBytes(400_000))).toBe(true);
  });

  test.skipIf(lacks('mkfifo'))(
    'a camera is read live with advice, stops by itself, and keeps its progress when stopped',
    LONG,
    async () => {
      const work = workspace();
      const content = randomBytes(50_000);
      const show = (out, seconds) =>
        work.aldis('a', [
          'show',
          work.write('f', content),
          '--size',
          '640x360',
          '--speed',
          1,
          '--seconds',
          seconds,
          '--out',
          work.path(out),
        ]);
      await show('few.mp4', 0.5);
      await work.aldis('a', [
        'show',
        work.path('f'),
        '--size',
        '640x360',
        '--speed',
        3,
        '--out',
        work.path('all.mp4'),
      ]);
      /** An endless camera that sees this video. */
      function watch(video) {
        const pipe = work.path(`${video}.pipe`);
        execFileSync('mkfifo', [pipe]);
        const flags = [
          '-v',
          'quiet',
          '-y',
          '-re',
          '-stream_loop',
          '-1',
          '-i',
          work.path(video),
          '-f',
          'yuv4mpegpipe',
          pipe,
        ];
        const camera = spawn('ffmpeg', flags, { stdio: 'ignore' });
        onTestFinished(() => void camera.kill('SIGKILL'));
        return work.start('b', ['receive', '--camera', pipe, '--out', work.path('out')]);
      }
      const first = watch('few.mp4');
      await first.printed(/it is too short/);
      first.child.kill('SIGINT');
      expect(await first.finished).toMatchObject({
        status: 3,
        stderr: expect.stringMatching(/The progress is kept/),
      });
      expect((await work.aldis('b', ['inbox'])).json.transfers).toHaveLength(1);
      expect((await watch('all.mp4').finished).status).toBe(0);
      expect(same(work.read('out/f'), content)).toBe(true);
    },
  );

  test.runIf(process.platform === 'linux')('a camera that is not there is named', async () => {
    const work = workspace();
    expect(
      await work.aldis('b', ['receive', '--camera', work.path('video9'), '--out', work.path('out')]),
    ).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/The camera could not be started .*No such file/),
    });
  });
});
