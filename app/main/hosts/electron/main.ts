// Electron's entry point. It must not await at the top level: `ready` waits for this module to finish.
import '../../system/runtime.ts';
import * as electron from 'electron';
import { startShell } from './shell.ts';

startShell(electron);
