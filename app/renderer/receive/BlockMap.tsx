import type { ReactNode } from 'react';
import { plural } from '../../../core/text.ts';

const FEW_BLOCKS = 16;

/** A cell for each block, filling as its symbols arrive. */
export function BlockMap({ blocks }: { blocks: number[] }): ReactNode {
  const whole = blocks.filter((fullness) => fullness === 1).length;
  return (
    <div
      className={`block-map ${blocks.length <= FEW_BLOCKS ? 'few' : ''}`}
      role="img"
      aria-label={`${whole} of ${plural(blocks.length, 'block')} complete`}
    >
      {blocks.map((fullness, i) => (
        <span
          key={i}
          className={fullness === 1 ? 'whole' : ''}
          style={{ backgroundSize: `${100 * fullness}% 100%` }}
        />
      ))}
    </div>
  );
}
