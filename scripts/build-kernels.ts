// Compiles each AssemblyScript kernel (`*kernel.as.ts`) to a module beside it that holds the WebAssembly as
// text, so that Node, the browser and the tests all load it the same way. Importing this file runs it.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const FLAGS =
  '-O3 --noAssert --enable simd --runtime stub --use abort= --disableWarning 112 --outFile kernel.wasm';

const core = join(import.meta.dirname, '..', 'core');
const isKernel = (path: string): boolean => path.endsWith('kernel.as.ts');

/** Skips each kernel whose module records the hash of the present sources. */
export async function buildKernels(): Promise<void> {
  const sources = readdirSync(core, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.as.ts'))
    .map((name) => join(core, name));
  const shared = [import.meta.filename, ...sources.filter((path) => !isKernel(path))];
  for (const source of sources.filter(isKernel)) {
    const target = source.replace('.as.ts', '.generated.ts');
    const hash = createHash('sha256');
    for (const path of [source, ...shared]) hash.update(readFileSync(path));
    const header = `// Generated from sources with the SHA-256 ${hash.digest('hex')}\n`;
    if (existsSync(target) && readFileSync(target, 'utf8').startsWith(header)) continue;
    const { main: compile } = await import('assemblyscript/asc');
    const { error, stderr } = await compile([source, ...FLAGS.split(' ')], {
      writeFile: (_name, wasm) =>
        writeFileSync(
          target,
          `${header}export const wasmBase64: string = '${Buffer.from(wasm).toString('base64')}';\n`,
        ),
    });
    if (error) throw new Error(`${source} did not compile:\n${stderr.toString()}`);
  }
}

await buildKernels();
