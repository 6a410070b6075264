import type { Scope } from '../../service/scope.ts';
import type { DiskStation } from '../system/disk-station.ts';
import type { Output } from '../system/output.ts';
import { outputTo } from '../system/output.ts';
/** Where a carrier may write a page's parcel, sparing what it was made from and the carrier's own `inputs`. */
export function draftOutput(
  { station, draft }: Scope<DiskStation>,
  path: string,
  inputs: readonly string[] = [],
): Output {
  const sources = draft.request.sources.flatMap((source) => ('path' in source ? source.path : []));
  return {
    ...outputTo(path, station.home, [...sources, ...inputs]),
    isPrivate: draft.parcel.summary.needsPrivacy,
  };
}
