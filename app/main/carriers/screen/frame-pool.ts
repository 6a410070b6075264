import type { LumaImage } from '../../../../core/qr/image.ts';
import type { ScreenSize } from '../../../../core/screen/layout.ts';
import { checkPixelCount } from '../../../service/reading/pixel-limit.ts';

export interface PooledFrame {
  /** The pixels are in shared memory, so reader threads need no copy. */
  image: LumaImage;
  /** Returns the memory to the pool. */
  release(): void;
}

/** Returns an allocator for frames of one size, which reuses the memory of released frames. */
export function createFramePool({ width, height }: ScreenSize): () => PooledFrame {
  checkPixelCount(width, height);
  const free: Uint8Array[] = [];
  return () => {
    const data = free.pop() ?? new Uint8Array(new SharedArrayBuffer(width * height));
    return { image: { data, width, height }, release: () => void free.push(data) };
  };
}
