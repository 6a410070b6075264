// Runs `npm ci` if a dependency is missing or has the wrong version. This file is plain JavaScript, because
// nothing that could compile TypeScript may be installed yet.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));

function isInstalled([name, version]) {
  const manifest = `node_modules/${name}/package.json`;
  return existsSync(new URL(manifest, root)) && readJson(manifest).version === version;
}

const { dependencies, devDependencies } = readJson('package.json');
if (!Object.entries({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error('Installing dependencies…');
  // The flags also undo what `npm install --global` from git passes down to its build step.
  const { status } = spawnSync(
    'npm ci --include=dev --ignore-scripts --global=false --prefix=. --loglevel=error',
    {
      cwd: root,
      stdio: 'inherit',
      shell: true,
    },
  );
  process.exit(status ?? 1);
}
