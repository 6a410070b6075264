import type { ConnectionScope } from '../../service/scope.ts';
import type { DiskStation } from '../system/disk-station.ts';
import { type Output, outputTo } from '../system/output.ts';
/** An output for the draft's parcel, which may overwrite neither the draft's source files nor `inputs`. */
export function draftOutput(
  { station, draft }: ConnectionScope<DiskStation>,
  path: string,
  inputs: readonly string[] = [],
): Output {
  const sources = draft.request.sources.flatMap((source) => ('path' in source ? source.path : []));
  return {
    ...outputTo(path, station.home, [...sources, ...inputs]),
    isPrivate: draft.parcel.summary.needsPrivacy,
  };
}
