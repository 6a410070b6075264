import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium, startProgram } from '../../bench/harness.ts';
import { randomBytes, same } from '../support/data.ts';
import { collectPageErrors } from '../support/page-errors.ts';
import { ROOT } from '../support/stand-in.ts';
import { workspace } from '../support/workspace.ts';

const NPM_FLAGS = ['--prefer-offline', '--loglevel=error', '--no-audit', '--no-fund'];
/** Without the settings that `npm test` passes down, and with no desktop to open a browser on. */
const cleanEnv = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^(npm_(package|lifecycle|config_local_prefix)|DISPLAY)/.test(name))
    .map((name) => [name, undefined]),
);

async function run(cwd, ...command) {
  const { status, stdout, stderr } = await startProgram(command, cleanEnv, cwd).finished;
  expect(status, `${command.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** Copies the files that a commit of the working tree would hold. */
function copySources(to) {
  const files = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
    encoding: 'utf8',
  }).split('\0');
  for (const file of files.filter((name) => name && fs.existsSync(join(ROOT, name))))
    fs.cpSync(join(ROOT, file), join(to, file));
}

async function expectWorks(work, source) {
  const project = work.path('project');
  work.write('project/package.json', '{ "private": true, "type": "module" }');
  await run(project, 'npm', 'install', ...NPM_FLAGS, source);
  const aldis = (...args) =>
    startProgram(
      [join(project, 'node_modules/.bin/aldis'), ...args],
      { ...cleanEnv, ALDIS_HOME: work.path('home'), BROWSER: 'true' },
      work.path(),
    );
  const content = randomBytes(30_000);
  await aldis('show', work.write('data', content), '--out', 'frames').finished;
  await aldis('receive', 'frames', '--out', 'out').finished;
  expect(same(work.read('out/data'), content)).toBe(true);

  const app = aldis();
  const browser = await launchChromium();
  onTestFinished(() => browser.close().finally(() => app.child.kill()));
  await app.printed(/^Electron’s binary is not available, so Aldis opens in your browser instead\.$/m);
  const page = await browser.newPage();
  const faults = await collectPageErrors(page);
  onTestFinished(() => expect(faults).toEqual([]));
  await page.goto((await app.printed(/(http:\S+)\n/))[1]);
  await page.getByText('Drop files or folders here').waitFor();
  return project;
}

test('installed from npm pack, the command, the app, the library’s examples and its types all work', async () => {
  const work = workspace();
  // From a copy with the present build, so that packing does not rebuild dist/ under the other tests.
  copySources(work.path('source'));
  fs.cpSync(join(ROOT, 'dist'), work.path('source/dist'), { recursive: true });
  await run(work.path('source'), 'npm', 'pkg', 'delete', 'scripts.prepare');
  const tarball = (await run(work.path('source'), 'npm', 'pack', '--silent')).trim();
  const project = await expectWorks(work, work.path('source', tarball));

  fs.cpSync(join(project, 'node_modules/aldis/examples'), join(project, 'examples'), { recursive: true });
  const outputs = await Promise.all(
    ['parcel', 'raptorq', 'dot'].map((name) => run(project, process.execPath, `examples/${name}.mjs`)),
  );
  expect(outputs).toEqual([
    'random.bin: 50000 bytes, from the expected key: true\n',
    'block: true\nobject: true\n',
    'chain: 3 records, valid: true\nframe: {"greeting":"hello from the other side"}\n',
  ]);
  work.write(
    'project/use.ts',
    "import { BlockEncoder } from 'aldis';\n// @ts-expect-error\nnew BlockEncoder('text', 64);\n",
  );
  await run(
    project,
    process.execPath,
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    'use.ts',
  );
});

test('installed from a git URL, it builds itself and works', { timeout: 600_000 }, async () => {
  const work = workspace();
  copySources(work.path('source'));
  await run(
    work.path('source'),
    'sh',
    '-c',
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm test',
  );
  await expectWorks(work, `git+file://${work.path('source')}`);
});
