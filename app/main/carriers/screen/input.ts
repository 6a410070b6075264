import { AldisError, hasCode } from '../../../../core/errors.ts';
import { playedFrames, VIDEO_SIGNS } from '../../../service/carriers/screen/input.ts';
import type { InputReader } from '../../../service/reading/input.ts';
import { foundIn } from '../../../service/reading/input.ts';
import { imageTasks } from '../../images/tasks.ts';
import { videoFrames } from './video.ts';

export const VIDEO_FILES: InputReader = {
  ...VIDEO_SIGNS,
  async *read(input, context) {
    let frames = 0;
    try {
      for await (const image of videoFrames(input.path)) {
        const index = frames++;
        context.onProgress?.({ label: 'Reading frames', done: frames, total: 0 });
        const ownsBuffer = image.data.byteLength === image.data.buffer.byteLength;
        const transfer = ownsBuffer ? [image.data.buffer as ArrayBuffer] : [];
        const read = context.filmThread.run(imageTasks.readFrame, image, { transfer });
        yield { found: read.then((reading) => foundIn(input, index, { reading })) };
      }
    } catch (error) {
      if (frames > 0 || !context.player || !hasCode(error, 'missing-tool', 'malformed')) throw error;
      if ((yield* playedFrames(input, context)) === 0)
        throw new AldisError(error.code, `the app cannot play it, and ${error.message}`);
    }
  },
};
