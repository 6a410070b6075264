// Builds the app's tree or installers for one platform.
import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Arch, build, type Configuration, Platform } from 'electron-builder';
import { writeIcons } from './icons.ts';

const root = join(import.meta.dirname, '..');
const staging = join(root, '.staging');

export type Target = 'linux' | 'win';

/** Debian requires a package to name one. */
const HOMEPAGE = process.env.ALDIS_HOMEPAGE ?? 'file:///opt/Aldis/';

function copyPackage(name: string, from: string, to: string, { withDependencies = true } = {}): void {
  const source = join(from, 'node_modules', name);
  cpSync(source, join(to, name), {
    recursive: true,
    filter: (path) => !/\.(d\.[cm]?ts|map|cc|h|gyp)$/.test(path),
  });
  const { dependencies = {} } = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'));
  for (const dependency of withDependencies ? Object.keys(dependencies) : []) {
    if (!existsSync(join(source, 'node_modules', dependency))) copyPackage(dependency, from, to);
  }
}

/** Where the addon is installed: here, or in a folder that gets another platform's from the same lock file. */
function installedAddon(addon: string, platform: string): string {
  if (existsSync(join(root, 'node_modules', addon))) return root;
  const folder = join(staging, `install-${platform}`);
  mkdirSync(folder, { recursive: true });
  for (const file of ['package.json', 'package-lock.json', '.npmrc'])
    cpSync(join(root, file), join(folder, file));
  execSync(
    `npm ci --omit=dev --os=${platform} --cpu=x64 --ignore-scripts --prefer-offline --loglevel=error`,
    { cwd: folder },
  );
  return folder;
}

/** All else is bundled into dist/. */
function stageModules(target: Target): void {
  const modules = join(staging, target, 'node_modules');
  rmSync(modules, { recursive: true, force: true });
  // Only sharp's WebAssembly build: the native one's glib collides with Electron's on Linux.
  for (const name of ['sharp', '@img/sharp-wasm32']) copyPackage(name, root, modules);
  for (const part of [
    'package.json',
    'LICENSE',
    'dist/native/index.js',
    'dist/native/quiche.js',
    'dist/native/types.js',
  ]) {
    cpSync(join(root, 'node_modules/@matrixai/quic', part), join(modules, '@matrixai/quic', part));
  }
  const platform = target === 'win' ? 'win32' : 'linux';
  const addon = `@matrixai/quic-${platform}-x64`;
  copyPackage(addon, installedAddon(addon, platform), modules, { withDependencies: false });
}

/** Returns the installers' paths. With `treeOnly` there are none, just the unpacked folder. */
export async function packageApp(
  target: Target,
  overrides: Configuration,
  { treeOnly = false } = {},
): Promise<string[]> {
  await writeIcons(join(staging, 'resources'));
  stageModules(target);
  const platform = target === 'win' ? Platform.WINDOWS : Platform.LINUX;
  return build({
    projectDir: root,
    targets: treeOnly ? platform.createTarget('dir', Arch.x64) : platform.createTarget(),
    publish: 'never',
    config: { extraMetadata: { homepage: HOMEPAGE }, ...overrides },
  });
}

/** The build that Playwright can drive. It differs in one fuse, and never shares a folder with a release. */
export const INSPECTABLE: Configuration = {
  directories: { output: 'release-inspectable' },
  electronFuses: { enableNodeCliInspectArguments: true },
};
