// The one script behind all of the page's workers.

import { provideZstd } from '../../core/parcel/zstd.ts';
import { serveFrames } from '../workers/serve-frames.ts';
import { inflated, zxingWasm } from './wasm.ts';
import './runtime.ts';

provideZstd(async () => new Uint8Array(await inflated(ZSTD_WASM)));

if (self.name === 'draw-worker.js') void import('../workers/draw-worker.ts');
else if (self.name === 'read-worker.js') serveFrames(zxingWasm());
else void import('./threads/task-worker.ts');
