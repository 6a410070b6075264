import type { ParcelContents, TopLevelNames, TransferStatus } from '../../../../core/station/model.ts';
import { formatBytes, plural, quote } from '../../../../core/text.ts';
import { describeNames } from '../../../contract/inbox-text.ts';

const NAMES_SHOWN = 4;

/** The most specific title that is known for a transfer. */
export function titleOfTransfer({
  names,
  alias,
  encrypted,
  shares,
  size,
  entryCount,
}: TransferStatus): string {
  if (names && names.first.length > 0) return describeNames(names);
  if (alias && !shares) return `${quote(alias)}, as its sender calls it`;
  return encrypted
    ? `An encrypted transfer of ${formatBytes(size)}`
    : `${plural(entryCount, 'item')}, not yet named`;
}

/** For a printout split into Shamir shares: how many more are needed to open it, in words. */
export function describeMissingShares({ shares }: TransferStatus): string | null {
  return shares && shares.held < shares.needed
    ? plural(shares.needed - shares.held, 'more keeper’s share', 'more keepers’ shares')
    : null;
}

export function percentReceived({ bytesHeld, size }: TransferStatus): number {
  return Math.floor((100 * bytesHeld) / size);
}

export function topLevelNames({ entries, entryCount }: ParcelContents): TopLevelNames {
  const names = [...new Set(entries.map(({ path }) => path.split('/', 1)[0]))];
  return {
    first: names.slice(0, NAMES_SHOWN),
    hasMore: names.length > NAMES_SHOWN || (names.length > 1 && entryCount > entries.length),
  };
}

export function formatTime(time: number | string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}
