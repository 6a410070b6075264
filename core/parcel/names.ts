// Makes a sender's names safe to create on the receiver's disk.
import { utf8 } from '../bytes.ts';

/** What the destination's file system cannot do. */
export interface NameRules {
  /** No reserved names, forbidden characters or trailing dots, as on Windows and FAT. */
  windows: boolean;
  /** Names that differ only by case or Unicode normal form are one name. */
  foldsCase: boolean;
  /** The longest path below the destination, in UTF-16 units on Windows and in bytes elsewhere. */
  maxPathLength: number;
}

const MAX_NAME_LENGTH = 255;
const MAX_EXTENSION_LENGTH = 16;
const WINDOWS_FORBIDDEN = /[<>:"\\|?*\p{Cc}]/gu;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)/i;

export function pathLength(rules: NameRules, text: string): number {
  return rules.windows ? text.length : utf8(text).length;
}

export function foldName(name: string): string {
  return name.normalize('NFC').toUpperCase().toLowerCase();
}

/** The names in a path, or null for one that is absolute, climbs with `..`, or names nothing. */
export function splitPath(path: string): string[] | null {
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  return path.startsWith('/') || names.length === 0 || names.includes('..') ? null : names;
}

/** The name as close to the original as the rules allow, with " (2)" and so on for later attempts. */
export function safeName(name: string, rules: NameRules, attempt = 1, room = MAX_NAME_LENGTH): string {
  let safe = name.replaceAll('\0', '_');
  if (rules.windows) {
    safe = safe.replace(WINDOWS_FORBIDDEN, '_').replace(/[. ]$/, '_');
    if (WINDOWS_DEVICE.test(safe)) safe = `_${safe}`;
  }
  const dot = safe.lastIndexOf('.');
  const hasExtension = dot > 0 && safe.length - dot <= MAX_EXTENSION_LENGTH;
  const ending = (attempt > 1 ? ` (${attempt})` : '') + (hasExtension ? safe.slice(dot) : '');
  const stem = hasExtension ? safe.slice(0, dot) : safe;
  const limit = Math.min(room, MAX_NAME_LENGTH);
  if (pathLength(rules, stem + ending) <= limit) return stem + ending;

  const characters = [...stem].slice(0, MAX_NAME_LENGTH);
  const shortened = (): string => `${characters.join('')}~${ending}`;
  while (characters.length > 1 && pathLength(rules, shortened()) > limit) characters.pop();
  return shortened();
}

/**
 * Whether a link, `depth` folders below the top of what was sent, stays within it. A `..` after another link could
 * lead anywhere, so each name before a `..` must satisfy `isFolder`, which takes a path relative to the link.
 */
export function linkStaysInside(
  target: string,
  depth: number,
  isFolder: (path: string) => boolean = () => false,
): boolean {
  // The replacement character stands for bytes that were not UTF-8, so the true target is unknown.
  if (target === '' || /^\/|^[a-z]:|[\\\0\ufffd]/i.test(target)) return false;
  const names = target.split('/').filter((name) => name !== '' && name !== '.');
  let level = depth;
  return names.slice(0, names.lastIndexOf('..') + 1).every((name, i) => {
    level += name === '..' ? -1 : 1;
    return level >= 0 && (name === '..' || isFolder(names.slice(0, i + 1).join('/')));
  });
}
