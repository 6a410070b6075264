// Downloads Electron's binary, which its package lacks. A failure is ignored, because `aldis` then opens a browser.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

const DOWNLOAD_TIMEOUT_MS = 180_000;
const folder = join(import.meta.dirname, '..', 'node_modules', 'electron');

if (!existsSync(join(folder, 'path.txt'))) {
  if (process.stderr.isTTY) process.stderr.write('Fetching Electron…');
  spawnSync(process.execPath, [join(folder, 'install.js')], {
    stdio: 'ignore',
    timeout: DOWNLOAD_TIMEOUT_MS,
  });
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}
