// The record of bugs, and of faults that Aldis worked round. Each thread has its own.

const MAX_KEPT = 20;

export interface Diagnostic {
  kind: 'bug' | 'retry';
  /** Never holds the user's data, so it is safe to paste into a bug report. */
  details: string;
}

type Listener = (diagnostic: Diagnostic, isRemote: boolean) => void;

const recent: Diagnostic[] = [];
const listeners = new Set<Listener>();

export function recordDiagnostic(diagnostic: Diagnostic, isRemote = false): void {
  recent.push(diagnostic);
  if (recent.length > MAX_KEPT) recent.shift();
  for (const listener of listeners) listener(diagnostic, isRemote);
}

/** For a diagnostic that another thread or process has recorded, and that may arrive by more than one path. */
export function recordRemoteDiagnostic(diagnostic: Diagnostic): void {
  if (!recent.some(({ details }) => details === diagnostic.details)) recordDiagnostic(diagnostic, true);
}

export function recentDiagnostics(): readonly Diagnostic[] {
  return recent;
}

/** Returns a function that removes the listener. */
export function onDiagnostic(listener: Listener): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** A stack frame in a script. V8 writes `at name (file:1:2)`, and other engines `name@file:1:2`. */
const FRAME =
  /^(?:\s+at (?:(.*?) \()?|([^@]*)@)(.*(?:\.[cm]?[jt]sx?|\.html?|node:[\w/]+|blob:.*|<anonymous>)(?:\?.*)?):(\d+:\d+)\)?$/;

/**
 * An error's type and stack frames. The message is left out, because it may quote a passphrase or a file.
 * Folders are left out too, because they may name the user.
 */
export function redactedStack(error: unknown): string {
  if (!(error instanceof Error)) return `A value of type ${typeof error} was thrown`;
  const stack = error.stack ?? '';
  // V8 starts a stack with the message, whose lines could look like frames. So the message is cut off first.
  const messageAt = /^\s+at /m.test(stack) ? stack.indexOf(`: ${error.message}\n`) : -1;
  const frames = stack
    .slice(messageAt < 0 ? 0 : messageAt + error.message.length + 2)
    .split('\n')
    .flatMap((line) => {
      const [, v8Name, otherName, location, position] = FRAME.exec(line) ?? [];
      const file = location?.replace(/\?.*/, '').replace(/.*[\\/]/, '');
      return file === undefined ? [] : `    at ${v8Name || otherName || '<anonymous>'} (${file}:${position})`;
    });
  return [error.name, ...frames].join('\n');
}
