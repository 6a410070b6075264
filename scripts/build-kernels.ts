// Compiles each AssemblyScript kernel (`*.as.ts`) to a module beside it that holds the WebAssembly as
// text, so that Node, the browser and the tests all load it the same way.
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const core = join(import.meta.dirname, '..', 'core');
const sources = readdirSync(core, { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.as.ts'))
  .map((name) => join(core, name));
const isKernel = (path: string): boolean => path.endsWith('kernel.as.ts');
const shared = [import.meta.filename, ...sources.filter((path) => !isKernel(path))];

for (const source of sources.filter(isKernel)) {
  const target = source.replace('.as.ts', '.generated.ts');
  const lastEdit = Math.max(...[source, ...shared].map((path) => statSync(path).mtimeMs));
  if (existsSync(target) && statSync(target).mtimeMs > lastEdit) continue;
  const { main: compile } = await import('assemblyscript/asc');
  const flags =
    '-O3 --noAssert --enable simd --runtime stub --use abort= --disableWarning 112 --outFile kernel.wasm';
  const { error, stderr } = await compile([source, ...flags.split(' ')], {
    writeFile: (_name, wasm) =>
      writeFileSync(target, `export const wasmBase64: string = '${Buffer.from(wasm).toString('base64')}';\n`),
  });
  if (error) throw new Error(`${source} did not compile:\n${stderr.toString()}`);
}
