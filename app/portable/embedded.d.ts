// What the build writes into the page's scripts.
declare const WORKER_SCRIPT: string;
declare const ICON_URL: string;
/** Both WebAssembly modules are gzipped, and then in base64. */
declare const ZXING_WASM: string;
declare const ZSTD_WASM: string;
