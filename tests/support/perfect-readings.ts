import { FrameSource } from '../../core/screen/frames.ts';
import { blocks, FULL_HD, layoutAt } from './filming.ts';

const QUALITY = { white: 0.9, clipped: 0, softness: 0.3, busyness: 1 };

/** Returns a function that gives a perfect reading of a sender's next frame, seen from straight ahead. */
export function perfectReadings() {
  const source = new FrameSource(blocks);
  let checksum = 0;
  return (speed, isTrial = false) => {
    const layout = layoutAt(speed);
    const size = 17 + 4 * layout.version;
    const side = 0.9 * size * layout.modulePixels;
    const codes = source.next(layout, isTrial).map((bytes, i) => {
      const [x, y] = [100 + (i % layout.columns) * side, 60 + Math.floor(i / layout.columns) * side];
      return {
        bytes,
        size,
        corners: [
          { x, y },
          { x: x + side, y },
          { x: x + side, y: y + side },
          { x, y: y + side },
        ],
      };
    });
    return { ...FULL_HD, codes, unread: [], quality: { ...QUALITY, checksum: checksum++ } };
  };
}
