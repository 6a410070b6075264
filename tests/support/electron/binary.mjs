// What Electron's binary does for a packaged app. Usage: binary.mjs EXECUTABLE APP_FOLDER [ARGUMENT...]
import { readFileSync } from 'node:fs';
import { register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { becomeReady } from './api.mjs';

const [executable, folder, ...args] = process.argv.slice(2);
process.execPath = executable;
process.argv = [executable, ...args];
register('./hooks.mjs', import.meta.url);
await import(pathToFileURL(join(folder, JSON.parse(readFileSync(join(folder, 'package.json'))).main)));
becomeReady();
