// On Windows the installed command is the app's binary, a GUI program. Node does not see its console as a terminal, so
// without this it could neither prompt for a passphrase nor print characters outside ASCII.
import { fstatSync, openSync } from 'node:fs';
import { ReadStream, WriteStream } from 'node:tty';

function openKeyboard(): () => ReadStream {
  const open = (): ReadStream => {
    const stream = new ReadStream(openSync('\\\\.\\CONIN$', 'r+'));
    // Unlike Node's own standard input, this stream would keep reading after a prompt, and keep the process alive.
    return stream.once('pause', () => process.nextTick(() => stream.destroy()));
  };
  let keyboard = open();
  return () => {
    if (keyboard.destroyed) keyboard = open();
    return keyboard;
  };
}

function openScreen(): () => WriteStream {
  const screen = new WriteStream(openSync('\\\\.\\CONOUT$', 'r+'));
  return () => screen;
}

const STREAMS = [
  { name: 'stdin', open: openKeyboard },
  { name: 'stdout', open: openScreen },
  { name: 'stderr', open: openScreen },
] as const;

/** A stream that the user has redirected to a pipe or a file must be left as it is. */
function isRedirected(descriptor: number): boolean {
  try {
    return !fstatSync(descriptor).isCharacterDevice();
  } catch {
    return false;
  }
}

export function attachWindowsConsole(): void {
  if (process.platform !== 'win32' || !('electron' in process.versions)) return;
  for (const [descriptor, { name, open }] of STREAMS.entries()) {
    if (isRedirected(descriptor) || process[name].isTTY) continue;
    try {
      Object.defineProperty(process, name, { get: open(), configurable: true });
    } catch {
      // There is no console to join, as when the output is redirected.
    }
  }
}
