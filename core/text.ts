// Formats sizes, durations and untrusted names for display.

const INVISIBLE = /[\p{Cc}\u061c\u200b\u200e\u200f\u2028-\u202e\u2060\u2066-\u2069\ufeff]/gu;

/** Escapes control and bidirectional characters, which could control a terminal or disguise a name. */
export function escapeInvisible(text: string): string {
  return text.replace(INVISIBLE, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`);
}

/** A message's lines, each safe to print. Tabs become spaces. */
export function linesOf(text: string): string[] {
  return text
    .replace(/\r?\n$/, '')
    .split(/\r?\n/)
    .map((line) => escapeInvisible(line.replaceAll('\t', '    ')));
}

export function quote(name: string): string {
  return `“${escapeInvisible(name)}”`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 999.5) return `${Math.round(bytes)} B`;
  const units = ['kB', 'MB', 'GB', 'TB'];
  const power = Math.min(Math.floor(Math.log10(bytes / 0.9995) / 3), units.length);
  const value = bytes / 1000 ** power;
  return `${value.toFixed(value < 99.95 ? 1 : 0)} ${units[power - 1]}`;
}

export function formatDuration(seconds: number): string {
  const whole = Math.max(1, Math.round(seconds));
  if (whole < 90) return `${whole} s`;
  const minutes = Math.round(whole / 60);
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Small counts avoid `toLocaleString`, because loading the locale data noticeably slows a short command. */
function formatCount(count: number): string {
  return count < 1000 && Number.isInteger(count) ? String(count) : count.toLocaleString('en');
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

/**
 * Text as editors and shells save it: UTF-8, or UTF-16 of either byte order, with or without a
 * byte-order mark. Returns null for anything else, since guessing a code page could misread a secret.
 */
export function decodeSavedText(bytes: Uint8Array): string | null {
  const zerosAt = (parity: number): number =>
    bytes.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  let encoding = 'utf-8';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) encoding = 'utf-16le';
  else if (bytes[0] === 0xfe && bytes[1] === 0xff) encoding = 'utf-16be';
  else if (bytes.includes(0)) encoding = zerosAt(1) >= zerosAt(0) ? 'utf-16le' : 'utf-16be';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes('\0') ? null : text;
  } catch {
    return null;
  }
}
