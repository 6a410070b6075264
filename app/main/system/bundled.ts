import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Tests and benchmarks run this file as source, and still need the built workers and assets. */
const BUILD_FOLDER = new URL(import.meta.url.endsWith('.ts') ? '../../../dist/' : './', import.meta.url);

export function bundledPath(name: string): string {
  return fileURLToPath(new URL(name, BUILD_FOLDER));
}

export function bundledWasm(name: string): ArrayBuffer {
  return new Uint8Array(readFileSync(bundledPath(name))).buffer;
}
