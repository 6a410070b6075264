import type { Input, ReadContext, Signs, Started } from '../../reading/input.ts';
import { foundIn } from '../../reading/input.ts';
import { imageKindIn } from '../picture/signs.ts';

const EXTENSION = /^\.(mp4|m4v|mov|avi|mkv|webm|mjpe?g|y4m|mpe?g|m2?ts|3gp|wmv|ogv|flv)$/;
const SIGNATURE = /^(.{8}66747970|52494646.{8}41564920|1a45dfa3|595556344d504547)/;

export const VIDEO_SIGNS: Signs = {
  description: 'a video',
  // A Motion JPEG film starts like a photo.
  byName: (extension) => (EXTENSION.test(extension) ? 'video' : undefined),
  bySignature: (start) => (SIGNATURE.test(start) && !imageKindIn(start) ? 'video' : undefined),
  filmOf: (path) => path,
};

/** The frames that the page's own decoder gives. Returns how many. */
export async function* playedFrames(input: Input, context: ReadContext): AsyncGenerator<Started, number> {
  let frames = 0;
  for await (const reading of context.player?.play(input.path, context) ?? [])
    yield { found: Promise.resolve(foundIn(input, frames++, { reading })) };
  return frames;
}
