// Collects the bugs that the product records while a test file runs. bug-guard.ts fails the test that leaves any.
import { randomUUID } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** What the product writes ahead of a bug's stack, in its log and on a page's console. */
export const BUG_PREFIX = 'aldis bug:';

/** The ALDIS_DEBUG_LOG of this test file's child processes and worker threads. */
export const BUG_LOG = join(tmpdir(), `aldis-bugs-${randomUUID()}.log`);

const added: string[] = [];
let bytesTaken = 0;

/** For a bug in the test's own thread or in a page. */
export function addBug(stack: string): void {
  added.push(stack);
}

/** The log is never truncated, because another process may be appending to it. */
function takeLoggedBugs(): string[] {
  if ((statSync(BUG_LOG, { throwIfNoEntry: false })?.size ?? 0) <= bytesTaken) return [];
  const unread = readFileSync(BUG_LOG).subarray(bytesTaken);
  bytesTaken += unread.length;
  return String(unread)
    .split(/^(?=aldis \w+: )/m)
    .filter((entry) => entry.startsWith(BUG_PREFIX))
    .map((entry) => entry.slice(BUG_PREFIX.length).trim());
}

/** Returns the stacks of the bugs recorded so far, and clears them. A test that provokes a bug must call this. */
export function takeBugs(): string[] {
  const logged = takeLoggedBugs();
  // The test's own thread writes to the log too, once it has imported app/main/system/debug.ts.
  for (const stack of added) if (logged.includes(stack)) logged.splice(logged.indexOf(stack), 1);
  return [...added.splice(0), ...logged];
}

export function throwIfBugsRecorded(): void {
  const stacks = takeBugs();
  if (stacks.length > 0) throw new Error(`Aldis recorded a bug:\n\n${[...new Set(stacks)].join('\n\n')}`);
}
