// A global set-up for vitest. It packages the app around stand-ins for Electron's binary, once for a whole run.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findOnPath } from '../../scripts/find-tools.ts';
import { INSPECTABLE, packageApp } from '../../scripts/packaging.ts';
import { occursInImports } from './selected-tests.ts';
import { FUSES, ROOT, writeStandIn } from './stand-in.ts';

/** electron-builder needs a program with a version resource. The same program tests the installer's macros. */
function writeWindowsStandIn(folder) {
  const script = [
    'Target amd64-unicode',
    'OutFile electron.exe',
    'SilentInstall silent',
    'RequestExecutionLevel user',
    'CRCCheck off',
    'VIProductVersion 1.0.0.0',
    ...['FileVersion', 'FileDescription', 'LegalCopyright'].map((key) => `VIAddVersionKey ${key} 1`),
    `!include "${join(ROOT, 'assets/installer.nsh')}"`,
    'Section',
    'ReadEnvStr $1 UNINSTALL',
    'StrCmp $1 "" install',
    '!insertmacro customUnInstall',
    'Quit',
    'install:',
    '!insertmacro customInstall',
    'SectionEnd',
  ];
  fs.writeFileSync(join(folder, 'stand-in.nsi'), script.join('\n'));
  execFileSync('makensis', ['-V1', join(folder, 'stand-in.nsi')]);
  fs.rmSync(join(folder, 'stand-in.nsi'));
  fs.copyFileSync(join(folder, 'electron.exe'), join(folder, '../installer.exe'));
  fs.appendFileSync(join(folder, 'electron.exe'), FUSES);
}

async function buildTree(folder, target, overrides = {}) {
  const electronDist = join(folder, 'stand-in');
  fs.mkdirSync(join(electronDist, 'resources'), { recursive: true });
  if (target === 'linux') writeStandIn(join(electronDist, 'electron'));
  else writeWindowsStandIn(electronDist);
  await packageApp(
    target,
    { ...overrides, electronDist, directories: { output: folder } },
    { treeOnly: true },
  );
  return join(folder, `${target}-unpacked`);
}

/** Tests get the paths from `inject('trees')`. */
export default async function setUp(project) {
  const isNeeded = occursInImports(/inject\('trees'\)/, project.vitest.state.getPaths());
  if (process.platform !== 'linux' || !isNeeded) return project.provide('trees', {});
  const root = fs.mkdtempSync(join(tmpdir(), 'aldis-trees-'));
  project.provide('trees', {
    linux: await buildTree(join(root, 'linux'), 'linux'),
    inspectable: await buildTree(join(root, 'inspectable'), 'linux', INSPECTABLE),
    windows: findOnPath('makensis') && (await buildTree(join(root, 'windows'), 'win')),
  });
  return () => fs.rmSync(root, { recursive: true, force: true });
}
