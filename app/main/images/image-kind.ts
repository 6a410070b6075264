import { toHex } from '../../../core/bytes.ts';
import type { ImageKind } from '../../service/carriers/picture/signs.ts';
import { imageKindIn } from '../../service/carriers/picture/signs.ts';
import { readRange, withFile } from '../system/disk/files.ts';
/** By its first bytes, since scanners and phones name files as they please. */
export function imageKindOf(path: string): ImageKind | undefined {
  return imageKindIn(toHex(withFile(path, 'r', (file) => readRange(file, 0, 16))));
}
