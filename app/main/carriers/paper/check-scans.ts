import type { PrintoutCheck } from '../../../../core/paper/check.ts';
import type { Found, ReadOptions } from '../../../../core/station/inbox/found.ts';
import type { Station } from '../../../../core/station/station.ts';
import { paperTasks } from './tasks.ts';

/** Reads scans and reports the margin left. Nothing touches the inbox. */
export async function checkScans(
  station: Station,
  scans: AsyncIterable<Found>,
  options: ReadOptions,
): Promise<PrintoutCheck> {
  const codes = new Map<string, Uint8Array>();
  for await (const { reading, advice } of scans) {
    if (advice) options.onNote(advice);
    for (const { bytes } of reading?.codes ?? [])
      codes.set(Buffer.from(bytes.subarray(0, 512)).toString('latin1'), bytes);
  }
  return station.run(paperTasks.checkPrintout, [...codes.values()], options);
}
