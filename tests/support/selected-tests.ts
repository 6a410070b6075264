// Lets a global set-up skip slow work that none of the selected test files needs.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

const RELATIVE_MODULE = /'(\.\.?\/[^']+\.tsx?)'/g;

/** Whether `pattern` occurs in one of these files, or in a module that they import, directly or not. */
export function occursInImports(pattern: RegExp, files: string[]): boolean {
  const reached = new Set(files);
  for (const file of reached) {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    if (pattern.test(text)) return true;
    for (const [, path] of text.matchAll(RELATIVE_MODULE)) reached.add(resolve(dirname(file), path));
  }
  return false;
}
