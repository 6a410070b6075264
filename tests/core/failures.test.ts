import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { redactedStack } from '../../core/diagnostics.ts';
import { AldisError } from '../../core/errors.ts';
import { fromFailure, recordIfBug, rethrowIfBug, runCleanUps, toFailure } from '../../core/failures.ts';
import { takeBugs } from '../support/bugs.ts';

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

const readsNull = () => null.field;

test.each([
  ['a missing file', thrownBy(() => readFileSync('/no/such/file')), 'io'],
  ['an errno without words of its own', Object.assign(new Error('x'), { code: 'EMFILE' }), 'io'],
  ['a failed allocation', thrownBy(() => new ArrayBuffer(2 ** 50)), 'io'],
  ['a refusal by the browser', new DOMException('no', 'NotAllowedError'), 'io'],
  [
    'a script whose server has gone',
    new TypeError('Failed to fetch dynamically imported module: a.js'),
    'io',
  ],
  ['an abort', AbortSignal.abort().reason, 'cancelled'],
  ['bad input', new AldisError('malformed', 'no'), 'malformed'],
])('%s is not a bug', (_, error, code) => {
  expect(toFailure(error)).toEqual({ code, message: expect.any(String) });
  expect(rethrowIfBug(error)).toBeUndefined();
});

test.each([
  ['a TypeError', thrownBy(readsNull)],
  ['a RangeError', thrownBy(() => new Uint8Array(-1))],
  ['a wrong argument to Node', thrownBy(() => readFileSync({}))],
  ['a message that cannot be cloned', thrownBy(() => structuredClone(readsNull))],
  ['a broken invariant', new Error('unreachable')],
])('%s is a bug, and is recorded once however often it is caught', (_, error) => {
  const failure = toFailure(error, 'save');
  expect(failure).toMatchObject({ code: 'internal', stack: expect.stringContaining('failures.test.ts:') });
  expect(() => rethrowIfBug(error)).toThrow(error);
  recordIfBug(error);
  expect(toFailure(fromFailure(structuredClone(failure)))).toEqual(failure);
  expect(takeBugs().length).toBe(1);
});

test('a stack holds neither the message nor any folder', () => {
  const errors = [
    thrownBy(() => JSON.parse('MARKED')),
    thrownBy(() => BigInt('MARKED')),
    thrownBy(() => readFileSync('MARKED\0')),
    new Error('a name\n    at MARKED (MARKED:1:2)\nMARKED@MARKED:3:4'),
    Object.assign(new Error('MARKED\n    at MARKED (MARKED:1:2)'), { message: 'changed afterwards' }),
    'MARKED',
  ];
  for (const error of errors) expect(redactedStack(error)).not.toMatch(/MARKED|\/tests\//);
  expect(redactedStack(errors[3])).toMatch(/^Error\n {4}at .*failures\.test\.ts:\d+:\d+\)/);
});

test.each([
  ['Chromium', 'TypeError: x\n    at save (http://127.0.0.1:80/app.js?token=MARKED:1:23)'],
  ['Node on Windows', 'TypeError: x\n    at save (C:\\Users\\MARKED (2)\\app.js:1:23)'],
  ['Firefox and WebKit', 'save@file:///home/MARKED@host/app.js:1:23\nmap@[native code]\n'],
])('a stack from %s keeps its frames', (_, stack) => {
  expect(redactedStack(Object.assign(new TypeError('x'), { stack }))).toBe(
    'TypeError\n    at save (app.js:1:23)',
  );
});

test('every clean-up runs, and only a bug among their failures is recorded', async () => {
  const ran = [];
  await runCleanUps([readsNull, () => readFileSync('/no/such/file'), () => ran.push(1)]);
  expect([ran, takeBugs()]).toEqual([[1], [expect.stringContaining('readsNull')]]);
});
