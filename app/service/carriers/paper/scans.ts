import { AldisError } from '../../../../core/errors.ts';
import { decodePnm } from '../../../../core/paper/pnm.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import type { Task } from '../../../../core/station/tasks.ts';
import { formatBytes } from '../../../../core/text.ts';
import {
  CUT_SHORT_ADVICE,
  type InputContent,
  type InputReader,
  inputPartOf,
  type PageResult,
} from '../../reading/input.ts';
import { checkPixelCount } from '../../reading/pixel-limit.ts';

/** A PNM or ZIP file is read whole into memory, so its size is limited. */
const MAX_BYTES = 256e6;

export async function readWhole({ size, bytes, chunks }: InputContent, remedy: string): Promise<Uint8Array> {
  if (bytes) return bytes;
  if (size > MAX_BYTES)
    throw new AldisError('limit', `it is over the limit of ${formatBytes(MAX_BYTES)}. ${remedy}`);
  const all = new Uint8Array(size);
  let filled = 0;
  for await (const chunk of chunks()) {
    all.set(chunk.subarray(0, size - filled), filled);
    filled = Math.min(size, filled + chunk.length);
  }
  return all.subarray(0, filled);
}

export function pnmFiles(readStill: Task<LumaImage, PageResult>): InputReader {
  return {
    bySignature: (start) => (/^503[1-7](0[9ad]|20)(0a|2[03]|3\d|57)/.test(start) ? 'pnm' : undefined),
    readsMemory: true,
    async *read(input, { pool }) {
      let page = 0;
      for (const image of decodePnm(
        await readWhole(input.content, 'Scan in grey, or to PNG'),
        checkPixelCount,
      )) {
        const index = page++;
        const pending = pool.run(readStill, image, { transfer: [image.data.buffer as ArrayBuffer] });
        yield {
          found: pending.then((result) =>
            inputPartOf(input, index, image.isCutShort ? { ...result, advice: CUT_SHORT_ADVICE } : result),
          ),
        };
      }
    },
  };
}
