import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function findOnPath(...names: string[]): string | null {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const suffix = process.platform === 'win32' ? '.exe' : '';
  return (
    names
      .flatMap((name) => folders.map((folder) => join(folder, name + suffix)))
      .find((path) => existsSync(path)) ?? null
  );
}

export async function findChromium(): Promise<string | null> {
  const installed = process.env.ALDIS_CHROMIUM ?? findOnPath('chromium', 'chromium-browser', 'google-chrome');
  if (installed) return installed;
  // Playwright takes a second to load, so it is asked last.
  const downloaded = (await import('playwright-core')).chromium.executablePath();
  return existsSync(downloaded) ? downloaded : null;
}
