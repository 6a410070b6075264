import { readFileSync } from 'node:fs';
import { decode, encode } from '@msgpack/msgpack';
import { expect, inject, onTestFinished, test } from 'vitest';
import { openApp } from '../../support/browser.ts';
import { BUG_PREFIX, takeBugs } from '../../support/bugs.ts';
import { LONG } from '../../support/tags.ts';
import { workspace } from '../../support/workspace.ts';

const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
/** The second line looks like a stack frame. */
const SECRET = 'MARKED passphrase\n    at MARKED (/home/MARKED/MARKED.txt:1:2)';

/** Opens the app, and collects the bugs that it logs, which would otherwise fail the test. */
async function openBuggyApp(home) {
  onTestFinished(() => expect(takeBugs()).not.toEqual([]));
  const app = await openApp(home, { excuses: /MARKED/ });
  const logged = [];
  app.page.on('console', (message) => {
    if (message.type() === 'error' && message.text().startsWith(BUG_PREFIX)) logged.push(message.text());
  });
  await app.button('About Aldis').waitFor();
  return { ...app, logged };
}

/** Makes a method of the browser throw a TypeError that quotes the secret, until `globalThis.mend` is called. */
function breakMethod({ page }, type, method) {
  return page.evaluate(
    ([type, method, secret]) => {
      const { prototype } = globalThis[type];
      const original = prototype[method];
      globalThis.mend = () => Object.assign(prototype, { [method]: original }) && null;
      prototype[method] = function brokenMethod() {
        throw new TypeError(secret);
      };
    },
    [type, method, SECRET],
  );
}

/** Chooses “Copy details” inside `place`, and returns what then pastes into the Send view's message box. */
async function copyDetails(app, place) {
  await place.getByRole('button', { name: 'Copy details' }).click();
  await place.getByRole('button', { name: 'Copied' }).waitFor();
  if (await app.dialog().count()) await app.page.keyboard.press('Escape');
  await app.goTo('Send');
  const box = app.page.getByLabel('Or type or paste a message');
  await box.fill('');
  await box.press('ControlOrMeta+V');
  const details = await box.inputValue();
  expect(details).toContain(`Aldis ${version}\nHost: ${app.hasOwnDialogs ? 'browser' : 'electron'}\n`);
  expect(details).toContain(await app.page.evaluate(() => navigator.userAgent));
  expect(details).not.toContain('MARKED');
  return details;
}

const alertWith = ({ page }, text) => page.getByRole('alert').filter({ hasText: text });

test('a bug in a job offers details without its message, and About offers them too', LONG, async () => {
  const app = await openBuggyApp(workspace().path('home'));
  await app.page.getByLabel('Or type or paste a message').fill('MARKED text');
  await breakMethod(app, 'Crypto', 'randomUUID');
  await app.button('Send this text').click();
  await app.see('Aldis met a bug of its own: MARKED passphrase');
  await app.page.evaluate(() => globalThis.mend());
  await app.audit('bug');
  const details = await copyDetails(app, alertWith(app, 'MARKED'));
  expect(details).toMatch(/This failure: TypeError\n +at \S*brokenMethod.*\n +at .*\.js:\d+:\d+/);
  expect(app.logged).toEqual([expect.stringContaining('brokenMethod')]);

  await app.button('About Aldis').click();
  await app.audit('about-with-details');
  expect(await copyDetails(app, app.dialog())).toMatch(/Recent bug: TypeError\n +at \S*brokenMethod/);
});

test('an uncaught error and an unhandled rejection are each shown as a bug', LONG, async () => {
  const app = await openBuggyApp(workspace().path('home'));
  await app.page.evaluate((secret) => {
    // Playwright would otherwise report these as faults of the page.
    for (const type of ['error', 'unhandledrejection'])
      addEventListener(type, (event) => event.preventDefault());
    reportError(new RangeError(secret));
  }, SECRET);
  expect(await copyDetails(app, alertWith(app, 'MARKED'))).toContain('This failure: RangeError');

  await app.button('Dismiss').click();

  await app.page.evaluate((secret) => void setTimeout(() => Promise.reject(new TypeError(secret))), SECRET);
  expect(await copyDetails(app, alertWith(app, 'MARKED'))).toContain('This failure: TypeError');
  expect(app.logged).toHaveLength(2);
});

test('a bug in rendering takes down only its own view or dialog', LONG, async () => {
  const work = workspace();
  await work.aldis('home', ['pack', '--text', 'for the history', '--out', work.path('a.aldis')]);
  const app = await openBuggyApp(work.path('home'));
  await breakMethod(app, 'Date', 'toLocaleString');
  await app.goTo('Inbox');
  expect(await copyDetails(app, alertWith(app, 'MARKED'))).toContain('brokenMethod');
  await app.page.evaluate(() => globalThis.mend());
  await app.goTo('Inbox');
  await app.button('Try again').click();
  await app.see('signed by you');

  await app.page.evaluate(() => {
    const { showModal } = HTMLDialogElement.prototype;
    HTMLDialogElement.prototype.showModal = function brokenOnce() {
      HTMLDialogElement.prototype.showModal = showModal;
      throw new TypeError('MARKED');
    };
  });
  await app.button('Clear the history').click();
  await app.see('This cannot be shown');
  expect(await copyDetails(app, app.dialog())).toContain('brokenOnce');
});

test.skipIf(inject('host') !== 'browser')(
  'a bug in the main process keeps its stack, and an ordinary failure offers no details',
  LONG,
  async () => {
    const app = await openBuggyApp(workspace().path('home'));
    const bug = (name) => ({
      code: 'internal',
      message: SECRET,
      stack: `Error\n    at ${name} (main.js:1:1)`,
    });
    const failing = new Map([['keys.list', bug('atStart')]]);
    let sendToPage = null;
    await app.page.routeWebSocket(/socket/, (socket) => {
      const server = socket.connectToServer();
      sendToPage = (message) => socket.send(Buffer.from(encode(message)));
      socket.onMessage((bytes) => {
        const { call, method } = decode(bytes);
        if (failing.has(method)) sendToPage({ id: call, failure: failing.get(method) });
        else server.send(bytes);
      });
    });
    await app.page.reload();
    await app.see('Aldis cannot start');
    await app.button('Copy details').waitFor();
    failing.clear();
    await app.page.reload();

    await app.goTo('Keys');
    await app.button('Paste a key').click();
    await app.page.getByLabel('The key, or a full fingerprint').fill('not a key');
    await app.button('Next').click();
    await app.dialog().getByRole('alert').waitFor();
    expect(await app.button('Copy details').count()).toBe(0);
    failing.set('keys.readCard', bug('inRequest'));
    await app.button('Next').click();
    expect(await copyDetails(app, app.dialog())).toContain('This failure: Error\n    at inRequest');

    sendToPage({ event: 'failure', failure: bug('inEvent') });
    expect(await copyDetails(app, alertWith(app, 'MARKED'))).toContain('This failure: Error\n    at inEvent');
  },
);
