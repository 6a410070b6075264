// Electron's binary cannot be downloaded everywhere, so a script with the same limits stands in for it: see electron/.
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
export const LIMITS = join(import.meta.dirname, 'electron/limits.cjs');
export const FUSE_MARKER = 'dL7pKGdnNz796PbbjQWNKmHXBZaB9tsX';
/** Version 1, nine fuses, all on. */
export const FUSES = `${FUSE_MARKER}\x01\x09111111111`;

/** Writes the script. `app` is the app's folder, and may hold `sh` expansions. */
export function writeStandIn(path, app = `\${0%/*}/resources/app`) {
  const lines = [
    '#!/bin/sh',
    `export NODE_OPTIONS='--require "${LIMITS}"'`,
    `[ -n "$ELECTRON_RUN_AS_NODE" ] && exec '${process.execPath}' "$@"`,
    `exec '${process.execPath}' '${join(import.meta.dirname, 'electron/binary.mjs')}' "$0" "${app}" "$@"`,
    `# ${FUSES}`,
  ];
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${lines.join('\n')}\n`);
  chmodSync(path, 0o755);
  return path;
}
