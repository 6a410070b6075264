import { AldisError, hasCode } from '../../../../core/errors.ts';
import { imageKindIn } from '../../images/image-kind.ts';
import { imageTasks } from '../../images/tasks.ts';
import type { InputReader } from '../input.ts';
import { foundIn } from '../input.ts';
import { videoFrames } from './video.ts';

const EXTENSION = /^\.(mp4|m4v|mov|avi|mkv|webm|mjpe?g|y4m|mpe?g|m2?ts|3gp|wmv|ogv|flv)$/;
const SIGNATURE = /^(.{8}66747970|52494646.{8}41564920|1a45dfa3|595556344d504547)/;

export const VIDEO_FILES: InputReader = {
  description: 'a video',
  // A Motion JPEG film starts like a photo.
  byName: (extension) => (EXTENSION.test(extension) ? 'video' : undefined),
  bySignature: (start) => (SIGNATURE.test(start) && !imageKindIn(start) ? 'video' : undefined),
  filmOf: (path) => path,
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
      for await (const reading of context.player.play(input.path, context))
        yield { found: Promise.resolve(foundIn(input, frames++, { reading })) };
      if (frames === 0) throw new AldisError(error.code, `the app cannot play it, and ${error.message}`);
    }
  },
};
