import { expect, test } from 'vitest';
import { cameraInput } from '../../../../../app/main/carriers/screen/camera-device.ts';

/** In the forms of ffmpeg's v4l2.c, dshow.c and avfoundation.m. */
const LISTINGS = {
  '-list_formats': [
    'Raw       :     yuyv422 :           YUYV 4:2:2 : 640x480 1920x1080 2592x1944',
    'Compressed:       mjpeg :          Motion-JPEG : 640x480 1280x720 1920x1080 2592x1944',
    'Compressed:        h264 :                H.264 : 3840x2160',
    'Raw       : Unsupported :   10-bit Bayer GRGR : 3840x2160',
  ],
  '-list_devices': ['"Desk Microphone" (audio)', '"USB Video" (video)', '  Alternative name "@device_pnp_1"'],
  '-list_options': [
    '  pixel_format=yuyv422  min s=1920x1080 fps=5 max s=1920x1080 fps=5',
    '  pixel_format=nv12  min s=1280x720 fps=10 max s=1280x720 fps=30 (tv, bt470bg/bt709/unknown, topleft)',
    '  vcodec=mjpeg  min s=1920x1080 fps=10 max s=1920x1080 fps=60.0002',
    '  vcodec=mjpeg  min s=3840x2160 fps=15 max s=3840x2160 fps=15',
  ],
  '2x2': ['Supported modes:', '  640x480@[15.000000 60.000000]fps', '  1920x1080@[15.000000 29.970030]fps'],
};

const ask = async (args) =>
  LISTINGS[args.find((arg) => arg in LISTINGS)].map((line) => `[in#0 @ 0x5581] ${line}\r\n`).join('');
const SMALL = { width: 1280, height: 720 };

test.each([
  ['linux', {}, '-f v4l2 -input_format mjpeg -video_size 1920x1080 -framerate 60 -i /dev/video0'],
  [
    'linux',
    { device: '2', size: SMALL, fps: 30 },
    '-f v4l2 -input_format mjpeg -video_size 1280x720 -framerate 30 -i /dev/video2',
  ],
  [
    'win32',
    {},
    '-f dshow -rtbufsize 64M -vcodec mjpeg -video_size 1920x1080 -framerate 60.0002 -i video=USB Video',
  ],
  [
    'win32',
    { device: 'Other', size: SMALL },
    '-f dshow -rtbufsize 64M -pixel_format nv12 -video_size 1280x720 -framerate 30 -i video=Other',
  ],
  ['darwin', {}, '-f avfoundation -video_size 1920x1080 -framerate 29.97003 -i 0:none'],
  ['darwin', { fps: 60 }, '-f avfoundation -video_size 640x480 -framerate 60 -i 0:none'],
])('on %s, %j gets the largest picture that comes fast enough', async (platform, choice, flags) => {
  expect((await cameraInput(choice, platform, ask)).join(' ')).toBe(flags);
});

test('Windows with no camera says so', async () => {
  await expect(cameraInput({}, 'win32', async () => '[dshow @ 1] "Microphone" (audio)')).rejects.toThrow(
    /No camera was found/,
  );
});

test('a file in the current folder needs no slash', async () => {
  expect(await cameraInput({ device: 'LICENSE' }, 'linux', ask)).toContain('-re');
});
