import type { LumaImage } from '../../../../core/qr/image.ts';
import type { ScreenSize } from '../../../../core/screen/layout.ts';
import { checkPixelCount } from '../../../service/reading/pixel-limit.ts';

export interface VideoFrame {
  /** In shared memory. */
  image: LumaImage;
  /** Lets a later frame have that memory. */
  release(): void;
}

/** Gives frames of one size to be filled. */
export function frameMemory({ width, height }: ScreenSize): () => VideoFrame {
  checkPixelCount(width, height);
  const spare: Uint8Array[] = [];
  return () => {
    const data = spare.pop() ?? new Uint8Array(new SharedArrayBuffer(width * height));
    return { image: { data, width, height }, release: () => void spare.push(data) };
  };
}
