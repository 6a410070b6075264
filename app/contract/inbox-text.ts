import { MESSAGE_NAME } from '../../core/parcel/entry.ts';
import type { TopLevelNames } from '../../core/station/model.ts';
import { escapeInvisible, quote } from '../../core/text.ts';

export function describeLeftover(folder: string): string {
  return `A save that was cut short left files, perhaps decrypted, in ${quote(folder)}. Its disk will not let them be removed; Aldis tries again each time it starts.`;
}

export function describeNames({ first, hasMore }: TopLevelNames): string {
  if (first.length === 1 && first[0] === MESSAGE_NAME) return 'A message';
  return `${first.map(escapeInvisible).join(', ')}${hasMore ? ' and more' : ''}`;
}
