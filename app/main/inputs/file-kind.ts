import { extname } from 'node:path';
import { decodeRecords } from '../../../core/parcel/packet-stream.ts';
import { readRange, withFile } from '../disk.ts';

export type ImageKind = 'png' | 'jpeg' | 'webp' | 'gif' | 'tiff' | 'bmp' | 'heic' | 'avif' | 'pdf';
/** `foreign` is a file that may be in another tool's format. Those have no signature to know them by. */
export type FileKind = ImageKind | 'video' | 'packets' | 'foreign';

/** Formats that can keep every low bit, and so what is hidden there. */
export const LOSSLESS_KINDS: readonly FileKind[] = ['png', 'tiff', 'bmp', 'webp'];

const SIGNATURES: [RegExp, Exclude<FileKind, 'foreign'>][] = [
  [/^89504e47/, 'png'],
  [/^ffd8ff/, 'jpeg'],
  [/^52494646.{8}57454250/, 'webp'],
  [/^47494638/, 'gif'],
  [/^(49492[ab]00|4d4d002[ab])/, 'tiff'],
  [/^424d.{8}00000000/, 'bmp'],
  [/^25504446/, 'pdf'],
  [/^414c4450/, 'packets'],
  // ISO media files differ by brand: heic, heix, mif1; avif; the rest are videos.
  [/^.{8}66747970(686569(63|78)|6d696631)/, 'heic'],
  [/^.{8}6674797061766966/, 'avif'],
  [/^(.{8}66747970|52494646.{8}41564920|1a45dfa3|595556344d504547)/, 'video'],
];
/** The frames that `show --out` writes, which are one film. */
export const FRAME_NAME = /^frame-\d{7}\.png$/;
/** Enough to find a packet behind a damaged start. */
const SNIFF_BYTES = 2 ** 16;
const VIDEO_EXTENSION = /^\.(mp4|m4v|mov|avi|mkv|webm|mjpe?g|y4m|mpe?g|m2?ts|3gp|wmv|ogv|flv)$/;

/** What a file holds, by its first bytes, since scanners and phones name files as they please. */
export function kindOf(path: string): Exclude<FileKind, 'foreign'> | null {
  const extension = extname(path).toLowerCase();
  // A packet file may be damaged at its start, and a Motion JPEG film starts like a photo.
  if (extension === '.aldis') return 'packets';
  if (VIDEO_EXTENSION.test(extension)) return 'video';
  return kindOfBytes(withFile(path, 'r', (file) => readRange(file, 0, SNIFF_BYTES)));
}

export function kindOfBytes(bytes: Uint8Array): Exclude<FileKind, 'foreign'> | null {
  const start = Buffer.from(bytes.subarray(0, 16)).toString('hex');
  const signed = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  return signed ?? (decodeRecords(bytes.subarray(0, SNIFF_BYTES)).length > 0 ? 'packets' : null);
}
