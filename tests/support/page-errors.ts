import { addBug, BUG_PREFIX } from './bugs.ts';

/** Sorts an error from a page's console. A bug goes to the bug guard, and no `excuses` pattern covers a bug. */
export function addPageError(faults, text, excuses = /(?!)/) {
  if (text.startsWith(BUG_PREFIX)) addBug(text.slice(BUG_PREFIX.length).trim());
  else if (!excuses.test(text)) faults.push(text);
}

/** Returns a growing list of a Playwright page's uncaught errors and console errors, which the caller must check. */
export async function collectPageErrors(page, excuses?) {
  const faults = [];
  const onError = (error) => faults.push(error.stack || error.message);
  const onConsole = (message) => message.type() === 'error' && addPageError(faults, message.text(), excuses);
  page.on('pageerror', onError).on('console', onConsole);
  // Electron's window has begun to load before a test can listen to it.
  (await page.pageErrors()).forEach(onError);
  (await page.consoleMessages()).forEach(onConsole);
  return faults;
}
