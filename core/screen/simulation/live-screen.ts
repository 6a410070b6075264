import type { SendableBlock } from '../../parcel/block.ts';
import type { Random } from '../../random.ts';
import { FrameSource } from '../frames.ts';
import type { Layout, ScreenSize } from '../layout.ts';
import { FRAMES_KEPT, type SimulatedScreen } from './camera.ts';

/** A screen that is sending a parcel, for the simulated camera to film. */
export function liveScreen(
  blocks: readonly SendableBlock[],
  layout: Layout,
  size: ScreenSize,
  random?: Random,
): SimulatedScreen {
  const source = new FrameSource(blocks, random);
  const recent: Uint8Array[] = [];
  let drawn = 0;
  return {
    ...size,
    fps: layout.fps,
    frame(index: number): Uint8Array {
      for (; drawn <= index; drawn++) recent[drawn % FRAMES_KEPT] = source.nextImage(layout, size).data;
      return recent[index % FRAMES_KEPT];
    },
  };
}
