// A global set-up for vitest. It brings the kernels up to date, and dist/ too if a selected test file uses it.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildKernels } from '../../scripts/build-kernels.ts';
import { occursInImports } from './selected-tests.ts';
import { ROOT } from './stand-in.ts';

const TSX = createRequire(import.meta.url).resolve('tsx/cli');
const INPUT_FOLDERS = ['app', 'assets', 'core', 'scripts'];
const INPUT_FILES = [
  'LICENSE',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsconfig.library.json',
];

/** Looks for a path into dist/, as bench/harness.ts and app/main/system/bundled.ts write it. */
export const usesDist = (testFiles: string[]): boolean => occursInImports(/'(\.\.\/)*dist['/]/, testFiles);

function hashOfInputs(root: string): string {
  const inFolders = INPUT_FOLDERS.flatMap((folder) =>
    fs.readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256');
  for (const name of [...INPUT_FILES, ...inFolders].sort())
    if (fs.statSync(join(root, name), { throwIfNoEntry: false })?.isFile())
      hash.update(`\0${name}\0`).update(fs.readFileSync(join(root, name)));
  return hash.digest('hex');
}

export function buildIfChanged(root: string): void {
  const stampFile = join(root, '.staging/test-build');
  const inputs = hashOfInputs(root);
  // The time shows whether `npm run build` has replaced dist/ since, perhaps from other source.
  const stamp = () =>
    `${inputs} ${fs.statSync(join(root, 'dist/aldis.js'), { throwIfNoEntry: false })?.mtimeMs}`;
  if (fs.existsSync(stampFile) && fs.readFileSync(stampFile, 'utf8') === stamp()) return;
  console.error('Building dist/…');
  execFileSync(process.execPath, [TSX, 'scripts/build.ts'], { cwd: root, stdio: 'inherit' });
  fs.mkdirSync(dirname(stampFile), { recursive: true });
  fs.writeFileSync(stampFile, stamp());
}

async function buildFor(testFiles: string[]): Promise<void> {
  await buildKernels();
  if (usesDist(testFiles)) buildIfChanged(ROOT);
}

export default async function setUp(project) {
  await buildFor(project.vitest.state.getPaths());
  project.onTestsRerun((tests) => buildFor(tests.map(({ moduleId }) => moduleId)));
}
