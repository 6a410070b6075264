import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { AldisError } from './errors.ts';

export const toHex: (bytes: Uint8Array) => string = bytesToHex;
export const fromHex: (hex: string) => Uint8Array = hexToBytes;

const encoder = new TextEncoder();
const strictDecoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Decodes UTF-8, or returns null if the bytes are not valid UTF-8. */
export function fromUtf8(bytes: Uint8Array): string | null {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    return null;
  }
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(sum(parts.map((part) => part.length)));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return equalBytes(bytes.subarray(0, prefix.length), prefix);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** Reads a big-endian unsigned integer of `width` bytes. */
export function getUint(bytes: Uint8Array, offset: number, width: number): number {
  let value = 0;
  for (let i = 0; i < width; i++) value = value * 256 + bytes[offset + i];
  return value;
}

export function setUint(bytes: Uint8Array, offset: number, width: number, value: number): void {
  let rest = value;
  for (let i = width - 1; i >= 0; i--) {
    bytes[offset + i] = rest % 256;
    rest = Math.floor(rest / 256);
  }
  if (rest !== 0) throw new RangeError(`${value} does not fit in ${width} bytes`);
}

const recentIds = new Map<number, { low: number; hex: string }>();

/** Eight bytes in hex. Cached, because packets repeat a few ids and making the strings dominated decoding time. */
export function idToHex(bytes: Uint8Array, offset: number): string {
  const word = (at: number): number =>
    (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  const high = word(offset);
  const low = word(offset + 4);
  const known = recentIds.get(high);
  if (known?.low === low) return known.hex;
  if (recentIds.size >= 1024) recentIds.clear();
  const hex = toHex(bytes.subarray(offset, offset + 8));
  recentIds.set(high, { low, hex });
  return hex;
}

export function uint(value: number, width: number): Uint8Array {
  const bytes = new Uint8Array(width);
  setUint(bytes, 0, width, value);
  return bytes;
}

/** The text in UTF-8, after its byte length as a big-endian integer of `width` bytes. */
export function lengthPrefixed(text: string, width: number): Uint8Array {
  const bytes = utf8(text);
  return concat([uint(bytes.length, width), bytes]);
}

/** Reads fields from untrusted bytes. Each failure names the structure and the field. */
export class FieldReader {
  private offset = 0;

  constructor(
    private readonly source: Uint8Array,
    private readonly structure: string,
  ) {}

  get remaining(): number {
    return this.source.length - this.offset;
  }

  bytes(length: number, field: string): Uint8Array {
    if (length > this.remaining) this.fail(`it ends inside its ${field}`);
    this.offset += length;
    return this.source.subarray(this.offset - length, this.offset);
  }

  uint(width: number, field: string): number {
    return getUint(this.bytes(width, field), 0, width);
  }

  text(width: number, field: string): string {
    return fromUtf8(this.bytes(this.uint(width, field), field)) ?? this.fail(`its ${field} is not UTF-8`);
  }

  end(): void {
    if (this.remaining > 0) this.fail(`${this.remaining} bytes follow its last field`);
  }

  fail(reason: string): never {
    throw new AldisError('malformed', `The ${this.structure} is malformed: ${reason}.`);
  }
}
