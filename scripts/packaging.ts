// Builds the app's tree or installers for one platform.
import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Arch, build, type Configuration, Platform } from 'electron-builder';
import { writeIcons } from './icons.ts';
import { sharpPackages } from './notices.ts';

const root = join(import.meta.dirname, '..');
const staging = join(root, '.staging');

export type Target = 'linux' | 'win';

/** electron-builder refuses to make a deb without a homepage. */
const HOMEPAGE = process.env.ALDIS_HOMEPAGE ?? 'file:///opt/Aldis/';

/** Copies a file or folder, without the declarations, source maps and C++ sources that nothing loads. */
function copyRuntimeFiles(from: string, to: string): void {
  cpSync(from, to, { recursive: true, filter: (path) => !/\.(d\.[cm]?ts|map|cc|h|gyp)$/.test(path) });
}

/** Returns the QUIC addon's folder. Another platform's addon is first installed, from the same lock file. */
function installAddon(addon: string, platform: string): string {
  if (existsSync(join(root, addon))) return join(root, addon);
  const folder = join(staging, `install-${platform}`);
  mkdirSync(folder, { recursive: true });
  for (const file of ['package.json', 'package-lock.json', '.npmrc'])
    cpSync(join(root, file), join(folder, file));
  execSync(
    `npm ci --omit=dev --os=${platform} --cpu=x64 --ignore-scripts --prefer-offline --loglevel=error`,
    { cwd: folder },
  );
  return join(folder, addon);
}

/** Gathers the packages that are not bundled into dist/, and the licence files that go beside the program. */
function stageFiles(target: Target): void {
  const staged = join(staging, target);
  rmSync(staged, { recursive: true, force: true });
  const quicFiles = [
    'package.json',
    'LICENSE',
    'dist/native/index.js',
    'dist/native/quiche.js',
    'dist/native/types.js',
  ];
  for (const path of [
    ...sharpPackages(root),
    ...quicFiles.map((file) => `node_modules/@matrixai/quic/${file}`),
  ])
    copyRuntimeFiles(join(root, path), join(staged, path));
  const platform = target === 'win' ? 'win32' : 'linux';
  const addon = `node_modules/@matrixai/quic-${platform}-x64`;
  copyRuntimeFiles(installAddon(addon, platform), join(staged, addon));
  // These are copies because electron-builder leaves a file out of the app's folder if `extraFiles` names it.
  cpSync(join(root, 'LICENSE'), join(staged, 'licences/LICENSE.txt'));
  cpSync(join(root, 'dist/THIRD-PARTY-NOTICES.txt'), join(staged, 'licences/THIRD-PARTY-NOTICES.txt'));
}

/** Returns the installers' paths. With `treeOnly` there are none, just the unpacked folder. */
export async function packageApp(
  target: Target,
  overrides: Configuration,
  { treeOnly = false } = {},
): Promise<string[]> {
  await writeIcons(join(staging, 'resources'));
  stageFiles(target);
  const platform = target === 'win' ? Platform.WINDOWS : Platform.LINUX;
  return build({
    projectDir: root,
    targets: treeOnly ? platform.createTarget('dir', Arch.x64) : platform.createTarget(),
    publish: 'never',
    config: { extraMetadata: { homepage: HOMEPAGE }, ...overrides },
  });
}

/** The build that Playwright can drive. It differs from a release in one fuse, so it has its own output folder. */
export const INSPECTABLE: Configuration = {
  directories: { output: 'release-inspectable' },
  electronFuses: { enableNodeCliInspectArguments: true },
};
