import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { rawFrames, rawVideoIn } from '../../../../../app/main/carriers/screen/raw-video.ts';
import { randomBytes, same } from '../../../../support/data.ts';
import { screenAt } from '../../../../support/filming.ts';
import { connectPage } from '../../../../support/service-client.ts';
import { lacks, workspace } from '../../../../support/workspace.ts';

test.skipIf(lacks('ffmpeg'))('raw frames are those that ffmpeg wrote, at odd sizes too', async () => {
  const work = workspace();
  const luma = randomBytes(3 * 33 * 17);
  const write = (format) => {
    const flags = `-v error -f rawvideo -pix_fmt gray -s 33x17 -i - -pix_fmt ${format} -strict -1`;
    execFileSync('ffmpeg', [...flags.split(' '), work.path(`${format}.y4m`)], { input: luma });
    return rawVideoIn(work.read(`${format}.y4m`));
  };
  for (const format of ['yuvj420p', 'yuvj422p', 'yuvj444p', 'gray']) {
    const frames = [];
    for await (const { image } of rawFrames(work.path(`${format}.y4m`), write(format), expect.unreachable))
      frames.push(image.data);
    expect(same(Buffer.concat(frames), luma), format).toBe(true);
  }
  expect(write('yuv420p10le')).toBe(null);
});

test('a raw video that is damaged and cut short is received without ffmpeg', async () => {
  const work = workspace();
  work.env.PATH = work.path();
  const screen = screenAt(8);
  const frames = [0, 1, 2, 3, 4, 5].flatMap((i) => [
    Buffer.from('FRAME Ip\n'),
    screen.frame(i).subarray(i === 0 ? 10 : 0),
  ]);
  const video = Buffer.concat([Buffer.from('YUV4MPEG2 H1080 W1920 F60:1 Cmono\n'), ...frames]);
  const input = work.write('cut.y4m', video.subarray(0, -1000));
  expect(
    (await work.aldis('home', ['receive', input, '--whole-films', '--out', work.path('out')])).json,
  ).toMatchObject({
    ok: true,
    notes: expect.arrayContaining(
      [/“cut.y4m” is damaged/, /“cut.y4m” is cut short/].map((note) => expect.stringMatching(note)),
    ),
  });
  expect(same(work.read('out/data'), randomBytes(400_000))).toBe(true);
});

test('a video enters the history only when it has been saved', async () => {
  const work = workspace();
  const { call } = await connectPage(work.path('home'));
  await call('send.prepare', { source: { text: 'hello' }, encryption: null });
  for (const [ending, entries] of [
    ['screen.dropVideo', 0],
    ['screen.finishVideo', 1],
  ]) {
    await call('screen.startVideo', { path: work.path('out.mp4') });
    await call('screen.frames', { speed: 2, width: 800, height: 600, count: 1, isRecorded: true });
    await call(ending);
    expect(await call('history.list')).toHaveLength(entries);
  }
});

test('frames that are asked for as their parcel is cleared are cancelled', async () => {
  const { call, request } = await connectPage(workspace().path('home'));
  const frames = { speed: 2, width: 800, height: 600, count: 1 };
  await call('send.prepare', { source: { text: 'hello' }, encryption: null });
  await call('screen.frames', { ...frames, isRecorded: true });
  const [reply] = await Promise.all([request('screen.frames', frames), call('send.clear')]);
  expect(reply.failure.code).toBe('cancelled');
});

test('a frame of a self-test that is not running is refused', async () => {
  const { request } = await connectPage(workspace().path('home'));
  expect((await request('selfTest.frame')).failure).toEqual({
    code: 'usage',
    message: 'The self-test is not running.',
  });
});
