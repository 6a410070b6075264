import { memo, type ReactNode } from 'react';
import { sum } from '../../../../core/bytes.ts';
import type { TransferStatus } from '../../../../core/station/model.ts';
import { percentReceived } from './transfer-text.ts';

const CELLS = 240;
const GOLDEN = 0.382;

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** A step that visits every cell once, and scatters them evenly. */
function strideFor(cells: number): number {
  let stride = Math.max(Math.round(GOLDEN * cells), 1);
  while (cells > 1 && gcd(stride, cells) > 1) stride++;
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

/**
 * A transfer's progress as a grid of pieces. Any code serves for any piece of its block, so only the number
 * of lit cells has meaning, not their positions.
 */
export function BlockMap({ transfer }: { transfer: TransferStatus }): ReactNode {
  const { blocks, blockBytes, size } = transfer;
  const isDivided = blocks.length <= CELLS / 2;
  const edge = (block: number): number => Math.round((CELLS * sum(blockBytes.slice(0, block))) / size);
  return (
    <div className="block-map" role="img" aria-label={`${percentReceived(transfer)}% of the pieces are here`}>
      {blocks.map((fullness, i) => {
        const cells = isDivided ? edge(i + 1) - edge(i) : 1;
        return isDivided ? (
          <Pieces key={i} cells={cells} filled={Math.floor(fullness * cells)} />
        ) : (
          <span
            key={i}
            className={fullness === 1 ? 'whole' : undefined}
            style={{ backgroundSize: `${100 * fullness}% 100%` }}
          />
        );
      })}
    </div>
  );
}
