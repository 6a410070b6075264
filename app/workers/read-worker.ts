import { serveFrames } from './serve-frames.ts';

serveFrames(fetch('zxing_reader.wasm').then((response) => response.arrayBuffer()));
