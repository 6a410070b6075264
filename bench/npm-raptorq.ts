// The npm package `raptorq`: the oracle for our codec's tests and the peer in its benchmark.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { initSync } from 'raptorq/raptorq.js';

initSync(readFileSync(createRequire(import.meta.url).resolve('raptorq/raptorq_bg.wasm')));

export { Decoder as PeerDecoder, Encoder as PeerEncoder } from 'raptorq/raptorq.js';
