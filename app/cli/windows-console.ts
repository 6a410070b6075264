// The installed command is the app's binary, a GUI program. It joins the console that started it, but Node
// then sees no keyboard, and no terminal: it could not ask for a passphrase, or print beyond ASCII.
import { fstatSync, openSync } from 'node:fs';
import { ReadStream, WriteStream } from 'node:tty';

const STREAMS = [
  { name: 'stdin', device: '\\\\.\\CONIN$', Stream: ReadStream },
  { name: 'stdout', device: '\\\\.\\CONOUT$', Stream: WriteStream },
  { name: 'stderr', device: '\\\\.\\CONOUT$', Stream: WriteStream },
] as const;

/** A pipe or a file is what the user asked for, and stays. */
function isRedirected(descriptor: number): boolean {
  try {
    return !fstatSync(descriptor).isCharacterDevice();
  } catch {
    return false;
  }
}

export function adoptWindowsConsole(): void {
  if (process.platform !== 'win32' || !('electron' in process.versions)) return;
  for (const [descriptor, { name, device, Stream }] of STREAMS.entries()) {
    if (isRedirected(descriptor) || process[name].isTTY) continue;
    try {
      Object.defineProperty(process, name, { value: new Stream(openSync(device, 'r+')), configurable: true });
    } catch {
      // There is no console to join, as when the output is redirected.
    }
  }
}
