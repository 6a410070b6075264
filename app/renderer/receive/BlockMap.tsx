import { memo, type ReactNode } from 'react';
import { sum } from '../../../core/bytes.ts';

const CELLS = 240;
const GOLDEN = 0.382;

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** A step that visits every cell once, and scatters them evenly. */
function strideFor(cells: number): number {
  let stride = Math.max(Math.round(GOLDEN * cells), 1);
  while (gcd(stride, cells) > 1) stride++;
  return stride;
}

const Pieces = memo(function Pieces({ cells, filled }: { cells: number; filled: number }): ReactNode {
  const stride = strideFor(cells);
  return Array.from({ length: cells }, (_, i) => (
    <span
      key={i}
      className={filled === cells ? 'whole' : (i * stride) % cells < filled ? 'here' : undefined}
    />
  ));
});

/** The transfer as pieces. Any code serves for any piece of its block, so only how many are lit has meaning. */
export function BlockMap({ blocks }: { blocks: number[] }): ReactNode {
  const cells = Math.max(Math.floor(CELLS / blocks.length), 1);
  return (
    <div
      className="block-map"
      role="img"
      aria-label={`${Math.floor((100 * sum(blocks)) / blocks.length)}% of the pieces are here`}
    >
      {blocks.map((fullness, i) =>
        cells > 1 ? (
          <Pieces key={i} cells={cells} filled={Math.floor(fullness * cells)} />
        ) : (
          <span
            key={i}
            className={fullness === 1 ? 'whole' : undefined}
            style={{ backgroundSize: `${100 * fullness}% 100%` }}
          />
        ),
      )}
    </div>
  );
}
