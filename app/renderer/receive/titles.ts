import type { Contents, Names, TransferStatus } from '../../../core/station/model.ts';
import { formatBytes, plural, quote } from '../../../core/text.ts';
import { describeNames } from '../../contract/inbox-text.ts';

const NAMES_SHOWN = 4;

/** The best that is known of what a transfer is. */
export function titleOf({ names, alias, encrypted, shares, size, entryCount }: TransferStatus): string {
  if (names && names.first.length > 0) return describeNames(names);
  if (alias && !shares) return `${quote(alias)}, as its sender calls it`;
  return encrypted
    ? `An encrypted transfer of ${formatBytes(size)}`
    : `${plural(entryCount, 'item')}, not yet named`;
}

export function percentOf({ bytesHeld, size }: TransferStatus): number {
  return Math.floor((100 * bytesHeld) / size);
}

export function namesIn({ entries, entryCount }: Contents): Names {
  const names = [...new Set(entries.map(({ path }) => path.split('/', 1)[0]))];
  return {
    first: names.slice(0, NAMES_SHOWN),
    hasMore: names.length > NAMES_SHOWN || (names.length > 1 && entryCount > entries.length),
  };
}
