// Hides bytes in the low bits of a picture's samples: docs/format.md, section 12.
import { chacha20 } from '@noble/ciphers/chacha.js';
import { scrypt } from '@noble/hashes/scrypt.js';
import { randomBytes } from '@noble/hashes/utils.js';
import { concat, getUint, startsWith, uint, utf8 } from '../bytes.ts';
import { AldisError, type CancelSignal, throwIfCancelled } from '../errors.ts';
import { normalizePassphrase } from '../parcel/encryption.ts';
import { sha256 } from '../sha256.ts';
import { BitSlots, type Pixels } from './slots.ts';

const LABEL = utf8('aldis-picture-v1');
const MAGIC = utf8('ALDH');
const VERSION = 1;
const KINDS = ['packets', 'dot-records'] as const;
const SALT_BYTES = 16;
const HEADER_BYTES = 9;
/** The same cost as age's, so that guessing the passphrase is no cheaper against the picture than against the parcel. */
const SCRYPT = { N: 2 ** 18, r: 8, p: 1, dkLen: 32 };

export interface HiddenData {
  kind: (typeof KINDS)[number];
  bytes: Uint8Array;
}

function capacityOfSlots({ count }: BitSlots): number {
  return Math.max(0, Math.floor(count / 8) - SALT_BYTES - HEADER_BYTES);
}

export function capacityOf(pixels: Pixels): number {
  return capacityOfSlots(new BitSlots(pixels));
}

/** A remark that follows the picture's name, or null unless at least half of the picture is transparent. */
export function describeTransparency({ data, channels, width, height }: Pixels): string | null {
  let clear = 0;
  for (let at = channels - 1; channels % 2 === 0 && at < data.length; at += channels)
    if (data[at] === 0) clear++;
  const percent = Math.floor((100 * clear) / (width * height));
  return percent < 50
    ? null
    : `is ${percent === 100 ? 'fully' : `${percent}%`} transparent, and transparent pixels hide nothing.`;
}

/** The salt's slots do not depend on the passphrase. The salt is random, so it looks like any other low bits. */
function saltSlots(slots: BitSlots): number[] {
  const next = slots.walk(sha256(LABEL));
  return Array.from({ length: 8 * SALT_BYTES }, next);
}

/** The slot order and the cipher for everything but the salt. Their keys derive from the salt and the passphrase. */
function keyedAccess(
  slots: BitSlots,
  salt: Uint8Array,
  passphrase: string | undefined,
): { next(): number; scramble(bytes: Uint8Array): Uint8Array } {
  const secret =
    passphrase === undefined
      ? salt
      : scrypt(utf8(normalizePassphrase(passphrase)), concat([LABEL, salt]), SCRYPT);
  const walk = slots.walk(sha256(LABEL, uint(0, 1), secret));
  const taken = new Set(saltSlots(slots));
  // A set lookup for each of millions of bits would dominate the time, so a small table filters most of them out.
  const mightBeTaken = new Uint8Array(65_536);
  for (const at of taken) mightBeTaken[at & 0xffff] = 1;
  return {
    next(): number {
      let at = walk();
      while (at >= 0 && mightBeTaken[at & 0xffff] && taken.has(at)) at = walk();
      return at;
    },
    scramble: (bytes) => chacha20(sha256(LABEL, uint(1, 1), secret), new Uint8Array(12), bytes),
  };
}

function writeBytes(slots: BitSlots, next: () => number, bytes: Uint8Array, signal?: CancelSignal): void {
  const directions = chacha20(randomBytes(32), new Uint8Array(12), new Uint8Array(bytes.length));
  for (let i = 0; i < bytes.length; i++) {
    if (i % 65_536 === 0) throwIfCancelled(signal);
    for (let bit = 7; bit >= 0; bit--)
      slots.write(next(), (bytes[i] >> bit) & 1, ((directions[i] >> bit) & 1) === 1);
  }
}

function readBytes(slots: BitSlots, next: () => number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let i = 0; i < length; i++)
    for (let bit = 0; bit < 8; bit++) bytes[i] = (bytes[i] << 1) | slots.read(next());
  return bytes;
}

function iterate(values: number[]): () => number {
  let i = 0;
  return () => values[i++];
}

/** Changes `pixels` in place. No sample changes by more than one. */
export function hideInPixels(
  pixels: Pixels,
  { kind, bytes }: HiddenData,
  passphrase?: string,
  signal?: CancelSignal,
): void {
  const slots = new BitSlots(pixels);
  const capacity = capacityOfSlots(slots);
  if (bytes.length > capacity || capacity === 0)
    throw new AldisError(
      'limit',
      `The picture ${describeTransparency(pixels)?.concat(' It ') ?? ''}holds ${capacity} bytes, and ${bytes.length} are needed.`,
    );
  const salt = randomBytes(SALT_BYTES);
  const { next, scramble } = keyedAccess(slots, salt, passphrase);
  writeBytes(slots, iterate(saltSlots(slots)), salt);
  writeBytes(
    slots,
    next,
    scramble(concat([MAGIC, uint((VERSION << 4) | KINDS.indexOf(kind), 1), uint(bytes.length, 4), bytes])),
    signal,
  );
}

/** Null if nothing is hidden or the passphrase is wrong. The two cases cannot be distinguished. */
export function revealFromPixels(pixels: Pixels, passphrase?: string): HiddenData | null {
  const slots = new BitSlots(pixels);
  if (capacityOfSlots(slots) === 0) return null;
  const { next, scramble } = keyedAccess(
    slots,
    readBytes(slots, iterate(saltSlots(slots)), SALT_BYTES),
    passphrase,
  );
  const scrambledHeader = readBytes(slots, next, HEADER_BYTES);
  const header = scramble(scrambledHeader);
  if (!startsWith(header, MAGIC)) return null;
  const kind = KINDS[header[4] & 15];
  if (header[4] >> 4 !== VERSION || !kind)
    throw new AldisError('malformed', 'What is hidden in this picture needs a newer Aldis.');
  const length = getUint(header, 5, 4);
  if (length > capacityOfSlots(slots))
    throw new AldisError('malformed', 'The hidden data’s length field is more than the picture could hold.');
  return {
    kind,
    bytes: scramble(concat([scrambledHeader, readBytes(slots, next, length)])).subarray(HEADER_BYTES),
  };
}
