import { parsePaperCode } from '../../../../core/paper/label.ts';
import type { InputPart, ReadOptions } from '../../../service/reading/input-part.ts';

export async function distinctCodesIn(
  scans: AsyncIterable<InputPart>,
  options: ReadOptions,
): Promise<Uint8Array[]> {
  const codes = new Map<string, Uint8Array>();
  for await (const { reading, advice } of scans) {
    if (advice) options.onNote(advice);
    for (const { bytes } of reading?.codes ?? [])
      codes.set(Buffer.from(bytes.subarray(0, 512)).toString('latin1'), bytes);
  }
  return [...codes.values()];
}

/**
 * Whether `codes` are all from new pages of the same printout as `earlier`. A page that is scanned twice may be a
 * second copy, and combining the two would hide damage.
 */
export function areFurtherPages(codes: Uint8Array[], earlier: Uint8Array[]): boolean {
  const [now, before] = [codes, earlier].map((each) =>
    each.flatMap((code) => parsePaperCode(code)?.label ?? []),
  );
  const seen = new Set(before.map(({ page }) => page));
  return (
    now.length > 0 && now.every(({ printout, page }) => printout === before[0]?.printout && !seen.has(page))
  );
}
