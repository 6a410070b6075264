// The global set-up that keeps dist/ up to date for the tests.
import { rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildIfChanged, usesDist } from '../support/build.ts';
import { ROOT } from '../support/stand-in.ts';
import { workspace } from '../support/workspace.ts';

test('dist/ is built again when an input’s content or dist/ itself has changed, and not otherwise', () => {
  const work = workspace();
  for (const folder of ['app', 'assets', 'core']) work.write(`${folder}/file`, 'one');
  work.write(
    'scripts/build.ts',
    "const fs = require('node:fs'); fs.appendFileSync('builds', '.'); fs.cpSync('core/file', 'dist/aldis.js');",
  );
  const isBuiltAfter = (change) => {
    work.write('builds', '');
    change();
    buildIfChanged(work.path());
    return work.read('builds').length > 0;
  };
  expect(isBuiltAfter(() => {})).toBe(true);
  expect(isBuiltAfter(() => work.write('core/file', 'one'))).toBe(false);
  expect(isBuiltAfter(() => work.write('tests/a.test.ts', ''))).toBe(false);
  expect(isBuiltAfter(() => work.write('core/file', 'two'))).toBe(true);
  expect(isBuiltAfter(() => rmSync(work.path('app/file')))).toBe(true);
  expect(isBuiltAfter(() => utimesSync(work.path('dist/aldis.js'), 1, 1))).toBe(true);
});

test('dist/ is needed by the tests that run the command, a worker or a bundled asset, and not by a unit test', () => {
  const needs = (file) => usesDist([join(ROOT, 'tests', file)]);
  for (const file of ['workspace.ts', 'service-client.ts', 'reading.ts', 'portable.ts'])
    expect(needs(`support/${file}`), file).toBe(true);
  for (const file of ['support/parcels.ts', 'fuzz/carriers.test.ts']) expect(needs(file), file).toBe(false);
});
