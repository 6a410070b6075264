// Kept apart from template.ts, so that a command which draws no code need not load the standard's tables.

export const QUIET_MODULES = 4;

export function sizeOfVersion(version: number): number {
  return 17 + 4 * version;
}
