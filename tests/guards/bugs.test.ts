// The guards that fail a test when the product records a bug, or a page reports an error.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, onTestFailed, onTestFinished, test } from 'vitest';
import { hostTasks } from '../../app/main/system/host-tasks.ts';
import '../../app/main/system/runtime.ts';
import { workerThreads } from '../../app/main/system/threads.ts';
import { CLI, startProgram } from '../../bench/harness.ts';
import { labObstacle, NetworkLab } from '../../bench/network-lab.ts';
import { recordDiagnostic } from '../../core/diagnostics.ts';
import { AldisError } from '../../core/errors.ts';
import { recordIfBug } from '../../core/failures.ts';
import { runOnOwnThread } from '../../core/station/tasks.ts';
import { openApp } from '../support/browser.ts';
import { takeBugs } from '../support/bugs.ts';
import { ENGINES } from '../support/engines.ts';
import { openPortable } from '../support/portable.ts';
import { ROOT, writeStandIn } from '../support/stand-in.ts';
import { LONG } from '../support/tags.ts';
import { lacks, workspace } from '../support/workspace.ts';

const PLANTED_BUG = join(ROOT, 'tests/support/planted-bug.cjs');
const PLANTED_STACK = /recorded a bug:\s+TypeError\n.*plantedBug/;

/** Declares a test that must fail, with one error for each pattern. `test.fails` alone would accept any failure. */
function mustFail(name, patterns, body, options = {}) {
  describe(name, options, () => {
    let messages = [];
    test.fails('fails the test', () => {
      onTestFailed(({ task }) => {
        messages = task.result.errors.map(({ message, actual }) => `${message} ${actual}`);
      });
      return body();
    });
    afterAll(() => expect(messages).toEqual(patterns.map((pattern) => expect.stringMatching(pattern))));
  });
}

/** Runs a command that meets the planted bug, as a test that expects some failure would. */
async function packWithBug(work, ...node) {
  work.write('planted-bug/file', 'text');
  const args = ['pack', work.path('planted-bug'), '--out', work.path('out.aldis')];
  const { status } = await startProgram([...node, '--require', PLANTED_BUG, CLI, ...args], {
    ALDIS_HOME: work.path('home'),
  }).finished;
  expect(status).toBe(1);
}

/** Runs in a page. */
async function misbehave() {
  console.error('aldis bug: RangeError');
  console.error('a console error');
  const reported = new Promise((resolve) => addEventListener('error', () => setTimeout(resolve, 100)));
  setTimeout(() => {
    throw new Error('an uncaught error');
  });
  await reported;
}
const PAGE_FAILURES = [/a console error.*(an uncaught error|Script error)/s, /recorded a bug:\s+RangeError/];

test('takeBugs returns each bug once, and neither expected errors nor retries', () => {
  recordIfBug(new AldisError('malformed', 'Bad input.'));
  recordDiagnostic({ kind: 'retry', details: 'A silent worker' });
  recordIfBug(new TypeError('a bug'));
  expect(takeBugs()).toEqual([expect.stringMatching(/^TypeError\n.*bugs\.test\.ts/)]);
  expect(takeBugs()).toEqual([]);
});

mustFail('a bug that is caught', [/TypeError\n.*bugs\.test\.ts/], () => recordIfBug(new TypeError('a bug')));

mustFail('a bug during clean-up', [/TypeError/], () =>
  onTestFinished(() => recordIfBug(new TypeError('a bug'))),
);

mustFail('a bug in a worker thread', [/recorded a bug:\s+TypeError.*task-worker/s], () =>
  expect(
    runOnOwnThread(workerThreads(workspace().path('home')), hostTasks.saveParcel, null),
  ).rejects.toThrow(),
);

mustFail('a bug in the command', [PLANTED_STACK], () => packWithBug(workspace(), process.execPath));

mustFail(
  'a bug under the stand-in for Electron',
  [PLANTED_STACK],
  () => {
    const work = workspace();
    return packWithBug(work, 'env', 'ELECTRON_RUN_AS_NODE=1', writeStandIn(work.path('electron')));
  },
  { skip: process.platform === 'win32' },
);

mustFail(
  'a bug in a network namespace',
  [PLANTED_STACK],
  () => {
    const lab = new NetworkLab(1);
    onTestFinished(() => lab.close());
    return packWithBug(workspace(), ...lab.on(0), process.execPath);
  },
  { skip: labObstacle() !== null },
);

mustFail(
  'an error in the app’s page',
  PAGE_FAILURES,
  async () => {
    const { page } = await openApp(workspace().path('home'), { excuses: /RangeError/ });
    await page.evaluate(misbehave);
  },
  LONG,
);

mustFail(
  'an error in the one-file page',
  PAGE_FAILURES,
  async () => (await openPortable()).page.evaluate(misbehave),
  LONG,
);

for (const [name, tools, open] of ENGINES)
  mustFail(
    `an error in ${name}, while its page loads`,
    PAGE_FAILURES,
    async () => {
      const work = workspace();
      const file = work.write(
        'page.html',
        `<meta charset="utf-8"><script>globalThis.done = (${misbehave})()</script>`,
      );
      await (await open(work, pathToFileURL(file).href))(() => globalThis.done);
    },
    { ...LONG, skip: lacks(...tools) },
  );
