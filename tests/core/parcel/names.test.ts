import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EntryPlacer } from '../../../core/parcel/entry-placer.ts';
import { foldName, linkStaysInside, splitPath } from '../../../core/parcel/names.ts';
import { decodeSavedText, escapeInvisible } from '../../../core/text.ts';

const WINDOWS = { windows: true, foldsCase: true, maxPathLength: 200 };

function placeOnWindows(paths) {
  const renames = [];
  const placer = new EntryPlacer(
    WINDOWS,
    () => true,
    (from) => renames.push(from),
  );
  return { saved: paths.map((path) => placer.placeFile(splitPath(path), () => true)), renames };
}

test('names that Windows cannot have are renamed and reported', () => {
  const { saved, renames } = placeOnWindows([
    'd/CON',
    'd/nul.txt',
    'd/a:b?.txt',
    'd/dot.',
    'd/Readme',
    'd/README',
    'd/..\\up',
    'D/x',
    'd/fine',
  ]);
  expect(saved).toEqual([
    'd/_CON',
    'd/_nul.txt',
    'd/a_b_.txt',
    'd/dot_',
    'd/Readme',
    'd/README (2)',
    'd/.._up',
    'D (2)/x',
    'd/fine',
  ]);
  expect(renames).toHaveLength(7);
});

test('on Windows no two entries merge, and every path is legal and short enough', () => {
  const name = fc.oneof(
    fc.constantFrom(
      'a',
      'A',
      'aux',
      'COM1.x',
      'é',
      'e\u0301',
      'x.',
      'x ',
      'a (2)',
      '<>',
      'L'.repeat(250),
      `${'L'.repeat(250)}.txt`,
    ),
    fc.stringMatching(/^[a-c:]{1,40}$/),
  );
  fc.assert(
    fc.property(
      fc.array(fc.array(name, { minLength: 1, maxLength: 30, size: 'max' }), { maxLength: 20 }),
      (paths) => {
        const { saved } = placeOnWindows(paths.map((names) => names.join('/')));
        expect(new Set(saved.map(foldName)).size).toBe(paths.length);
        for (const path of saved) {
          expect(path.length).toBeLessThanOrEqual(200);
          expect(path).not.toMatch(/[<>:]|[. ](\/|$)|(^|\/)(aux|com1)(\.|\/|$)/i);
        }
      },
    ),
    { seed: 5, numRuns: 300 },
  );
});

test.each([
  ['sibling', 0, true],
  ['../up', 1, true],
  ['../up', 0, false],
  ['link/../..', 5, false],
  ['/etc/passwd', 5, false],
  ['C:/Windows', 5, false],
  ['..\\..', 5, false],
])('a link to %s at depth %i stays inside: %s', (target, depth, stays) => {
  expect(linkStaysInside(target, depth)).toBe(stays);
});

test('control and direction characters are spelt out', () => {
  expect(escapeInvisible('a\x1b[2J\u202egpj.exe\n')).toBe('a\\u{1b}[2J\\u{202e}gpj.exe\\u{a}');
});

test('saved text is read in UTF-8 and UTF-16, and a legacy code page is refused', () => {
  const little = Buffer.from('pässword', 'utf16le');
  const marked = Buffer.from('\ufeffpässword', 'utf16le');
  for (const bytes of [
    Buffer.from('\ufeffpässword'),
    little,
    marked,
    Buffer.from(little).swap16(),
    Buffer.from(marked).swap16(),
  ]) {
    expect(decodeSavedText(bytes)).toBe('pässword');
  }
  expect(decodeSavedText(Buffer.from('pässword', 'latin1'))).toBeNull();
});
