import { toHex } from '../../../core/bytes.ts';
import { readRange, withFile } from '../system/disk/files.ts';
export type ImageKind = 'png' | 'jpeg' | 'webp' | 'gif' | 'tiff' | 'bmp' | 'heic' | 'avif';

/** Formats that can keep every low bit, and so what is hidden there. */
export const LOSSLESS_KINDS: readonly ImageKind[] = ['png', 'tiff', 'bmp', 'webp'];
/** The frames that `show --out` writes, which are one film. */
export const FRAME_NAME = /^frame-\d{7}\.png$/;

const SIGNATURES: [RegExp, ImageKind][] = [
  [/^89504e47/, 'png'],
  [/^ffd8ff/, 'jpeg'],
  [/^52494646.{8}57454250/, 'webp'],
  [/^47494638/, 'gif'],
  [/^(49492[ab]00|4d4d002[ab])/, 'tiff'],
  [/^424d.{8}00000000/, 'bmp'],
  // ISO media files differ by brand: heic, heix, mif1; avif; the rest are videos.
  [/^.{8}66747970(686569(63|78)|6d696631)/, 'heic'],
  [/^.{8}6674797061766966/, 'avif'],
];

/** `start` is a file's first bytes, in hex. */
export function imageKindIn(start: string): ImageKind | undefined {
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1];
}

/** By its first bytes, since scanners and phones name files as they please. */
export function imageKindOf(path: string): ImageKind | undefined {
  return imageKindIn(toHex(withFile(path, 'r', (file) => readRange(file, 0, 16))));
}
