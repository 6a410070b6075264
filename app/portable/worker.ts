// The one script behind all of the page's workers.

import './runtime.ts';
import { provideZstd } from '../../core/parcel/zstd.ts';
import { serveFrames } from '../workers/serve-frames.ts';
import { inflateEmbedded, zxingWasm } from './wasm.ts';

provideZstd(async () => new Uint8Array(await inflateEmbedded(ZSTD_WASM)));

if (self.name === 'draw-worker.js') void import('../workers/draw-worker.ts');
else if (self.name === 'read-worker.js') serveFrames(zxingWasm());
else void import('./threads/task-worker.ts');
