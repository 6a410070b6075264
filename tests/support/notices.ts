// Reads third-party notices as a user would, without the code that writes them.
import { expect } from 'vitest';

/** The sentences of the MIT, ISC, BSD, zlib, Apache, MPL and GNU licences that disclaim a warranty. */
const DISCLAIMER = /provided\W+(\w+\W+){0,14}as\W+is|\Was\Wis\W+basis|disclaims all|no warranty/i;

/** Each notice by its title, with the notices that it refers to appended. */
export function parseNotices(text) {
  const notices = new Map();
  for (const section of text.split(/\n\n-{80}\n\n/).slice(1)) {
    const [title] = section.split('\n', 1);
    if (title.startsWith('The installers also include')) continue;
    const referred = [...section.matchAll(/^\[The text that begins “(.*)…” is above, under (.*)\.\]$/gm)].map(
      ([, opening, earlier]) => {
        expect(notices.get(earlier)?.replace(/\s+/g, ' '), `${title} refers to ${earlier}`).toContain(
          opening,
        );
        return notices.get(earlier);
      },
    );
    notices.set(title, [section, ...referred].join('\n'));
  }
  return notices;
}

/** Checks that every notice has a licence text, and that each of the names begins a title. */
export function expectLicensed(notices, names) {
  for (const [title, text] of notices) expect(DISCLAIMER.test(text), `${title} has a text`).toBe(true);
  const titles = [...notices.keys()];
  const isListed = (name) =>
    titles.some((title) => title.startsWith(name) && /[ ,]/.test(title[name.length]));
  expect(names.filter((name) => !isListed(name))).toEqual([]);
}
