// Builds dist/: the command, the Electron shell, the worker, the renderer, and the one-file page.
import './build-kernels.ts';
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Plugin } from 'esbuild';
import { type BuildOptions, build } from 'esbuild';
import { fontFileName, MONO_FONT, TITLE_FONTS } from '../app/main/carriers/paper/fonts.ts';
import { buildPage } from './build-page.ts';
import { iconPng } from './icons.ts';
import { thirdPartyNotices } from './notices.ts';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const common: BuildOptions = {
  absWorkingDir: root,
  bundle: true,
  format: 'esm',
  logLevel: 'warning',
  metafile: true,
};

/** Bundled CommonJS packages expect these. */
const COMMONJS_GLOBALS = `import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url), __dirname = import.meta.dirname, __filename = import.meta.filename;`;

const forNode: BuildOptions = {
  ...common,
  outdir: dist,
  platform: 'node',
  target: 'node20',
  splitting: true,
  external: ['electron', 'sharp', '@matrixai/quic', 'bufferutil', 'utf-8-validate'],
  // Its Node build reads its shaping tables from files beside it; this one has them inside.
  alias: { fontkit: './node_modules/fontkit/dist/browser/index.js' },
  banner: { js: COMMONJS_GLOBALS },
};

/**
 * Leaves out what these files load on demand: only a worker loads a long task, and it loads no handlers. Each such
 * import would cut the shared code into more chunks, and each chunk adds to the time that a start takes.
 */
function leavingOut(importers: RegExp): Plugin {
  return {
    name: 'leaving-out',
    setup: ({ onResolve }) =>
      onResolve({ filter: /^\..*\.ts$/ }, ({ kind, importer }) =>
        kind === 'dynamic-import' && importers.test(importer) ? { external: true } : undefined,
      ),
  };
}

const copied: string[] = [];

function copyInto(folder: string, ...sources: string[]): void {
  copied.push(...sources);
  mkdirSync(folder, { recursive: true });
  for (const source of sources) copyFileSync(join(root, source), join(folder, basename(source)));
}

rmSync(dist, { recursive: true, force: true });
const results = await Promise.all([
  build({
    ...forNode,
    entryPoints: {
      aldis: 'app/cli/main.ts',
      'electron-main': 'app/main/hosts/electron/main.ts',
      index: 'core/index.ts',
    },
    plugins: [leavingOut(/(?<!station-|host-|file[\\/])tasks\.ts$/)],
  }),
  build({
    ...forNode,
    entryPoints: { 'task-worker': 'app/main/hosts/task-worker.ts' },
    chunkNames: 'task-[name]-[hash]',
    plugins: [leavingOut(/carrier\.ts$/)],
  }),
  build({
    ...common,
    entryPoints: ['app/main/hosts/electron/preload.ts'],
    outfile: join(dist, 'preload.cjs'),
    format: 'cjs',
    external: ['electron'],
  }),
  build({
    ...common,
    entryPoints: {
      app: 'app/renderer/main.tsx',
      'draw-worker': 'app/workers/draw-worker.ts',
      'read-worker': 'app/workers/read-worker.ts',
    },
    outdir: join(dist, 'renderer'),
    target: ['chrome120', 'firefox130', 'safari17'],
    splitting: true,
    minify: true,
    loader: { '.woff2': 'file', '.woff': 'empty' },
  }),
]);

const zxingWasm = 'node_modules/zxing-wasm/dist/reader/zxing_reader.wasm';
copyInto(
  dist,
  zxingWasm,
  'node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm',
  'node_modules/@hyzyla/pdfium/dist/pdfium.wasm',
  'node_modules/unicode-properties/data.trie',
);
copyInto(join(dist, 'renderer'), zxingWasm, 'app/renderer/index.html', 'assets/icon.svg');
copyInto(
  join(dist, 'fonts'),
  ...[...TITLE_FONTS, MONO_FONT].map(
    (font) => `node_modules/@fontsource/${dirname(font)}/files/${fontFileName(font)}`,
  ),
);
execFileSync(
  process.execPath,
  [join(root, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.library.json'],
  { cwd: root, stdio: 'inherit' },
);
writeFileSync(join(dist, 'renderer', 'icon.png'), await iconPng(256));
copied.push(...(await buildPage(root, dist)));
const bundled = results.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}));
writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(root, [...bundled, ...copied]));
chmodSync(join(dist, 'aldis.js'), 0o755);
