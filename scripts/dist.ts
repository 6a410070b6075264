// `npm run dist` builds this platform's installers, and puts the one-file page and their SHA-256 sums beside them.
// `npm run dist -- --inspectable` makes the build that Playwright can drive.

import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../core/errors.ts';
import { INSPECTABLE, packageApp } from './packaging.ts';

const target = process.platform === 'win32' ? 'win' : 'linux';
try {
  const built = await packageApp(target, process.argv.includes('--inspectable') ? INSPECTABLE : {});
  const installers = built.filter((path) => /\.(exe|zip|deb|AppImage)$/.test(path)).sort();
  const page = join(dirname(installers[0]), 'aldis.html');
  copyFileSync(join(import.meta.dirname, '..', 'dist', 'aldis.html'), page);
  const sums = [...installers, page]
    .map((path) => `${createHash('sha256').update(readFileSync(path)).digest('hex')}  ${basename(path)}\n`)
    .join('');
  writeFileSync(join(dirname(installers[0]), `SHA256SUMS-${target}.txt`), sums);
  process.stdout.write(sums);
} catch (error) {
  console.error(
    `The installers could not be built. This needs the internet, to fetch Electron and the packaging tools.\n${messageOf(error)}`,
  );
  process.exit(1);
}
