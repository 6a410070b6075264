// Builds the one-file page, dist/aldis.html, and its installable form, dist/web/.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build, type Plugin } from 'esbuild';
import { iconPng } from './icons.ts';
import { thirdPartyNotices } from './notices.ts';

const MAX_BYTES = 3e6;
const NAVY = '#1b2130';
const ICON_SIZES = [192, 512];
const ZXING = 'node_modules/zxing-wasm/dist/reader/zxing_reader.wasm';
const ZSTD = 'node_modules/@bokuweb/zstd-wasm/dist/web/zstd.wasm';

const MANIFEST = {
  name: 'Aldis',
  description: 'Move signed files by QR codes, with no network',
  start_url: './',
  scope: './',
  display: 'standalone',
  theme_color: NAVY,
  background_color: NAVY,
  icons: ICON_SIZES.map((size) => ({ src: `icon-${size}.png`, sizes: `${size}x${size}`, type: 'image/png' })),
};

/** The system's own fonts cost nothing. */
const withoutFonts: Plugin = {
  name: 'without-fonts',
  setup: ({ onLoad }) => onLoad({ filter: /@fontsource.*\.css$/ }, () => ({ contents: '', loader: 'css' })),
};

interface Bundle {
  js: string;
  css: string;
  inputs: string[];
}

async function bundle(root: string, entry: string, constants: Record<string, string> = {}): Promise<Bundle> {
  // zstd works out where its file would be, even when it is given the bytes.
  const all = Object.entries({ ...constants, 'import.meta.url': 'file:///' });
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    outdir: 'unwritten',
    write: false,
    bundle: true,
    minify: true,
    metafile: true,
    format: 'iife',
    legalComments: 'none',
    target: ['chrome120', 'firefox130', 'safari17'],
    define: Object.fromEntries(all.map(([name, value]) => [name, JSON.stringify(value)])),
    plugins: [withoutFonts],
    // The page offers no saving of videos.
    external: ['*/video-library.ts'],
  });
  const textOf = (extension: string): string =>
    outputFiles.find(({ path }) => path.endsWith(extension))?.text ?? '';
  return { js: textOf('.js'), css: textOf('.css'), inputs: Object.keys(metafile.inputs) };
}

function pageOf({ js, css }: Bundle, icon: string, notices: string, isInstallable: boolean): string {
  const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const own = isInstallable ? " 'self'" : '';
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(js)} 'wasm-unsafe-eval'`,
    `style-src ${hashOf(css)}`,
    `worker-src blob:${own}`,
    `img-src blob: data:${own}`,
    'media-src blob:',
    ...(isInstallable ? ["manifest-src 'self'"] : []),
    "base-uri 'none'",
    "form-action 'none'",
  ];
  const links =
    '<link rel="manifest" href="manifest.webmanifest">\n<link rel="apple-touch-icon" href="icon-192.png">\n';
  if (/<!--|<\/script/i.test(js))
    throw new Error('The page’s script holds something that would end it early.');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover">
<meta name="application-name" content="Aldis">
<meta name="theme-color" content="${NAVY}">
<meta name="referrer" content="no-referrer">
<title>Aldis</title>
<link rel="icon" href="${icon}">
${isInstallable ? links : ''}<style>${css}</style>
</head>
<body>
<div id="root">Aldis is starting. If this stays, open the file in a web browser with JavaScript on: a file viewer’s preview cannot run it.</div>
<script>${js}</script>
<template id="licences">${notices.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</template>
</body>
</html>
`;
}

/** Returns the files that went into it. */
export async function buildPage(root: string, dist: string): Promise<string[]> {
  const packed = (file: string): string =>
    gzipSync(readFileSync(join(root, file)), { level: 9 }).toString('base64');
  const icon = `data:image/svg+xml;base64,${readFileSync(join(root, 'assets/icon.svg'), 'base64')}`;
  const [worker, serviceWorker] = await Promise.all([
    bundle(root, 'app/portable/worker.ts', { ZXING_WASM: packed(ZXING), ZSTD_WASM: packed(ZSTD) }),
    bundle(root, 'app/portable/installed/service-worker.ts'),
  ]);
  const main = await bundle(root, 'app/portable/main.ts', { WORKER_SCRIPT: worker.js, ICON_URL: icon });
  const inputs = [...main.inputs, ...worker.inputs].filter((file) => !file.includes('@fontsource'));
  const notices = `${readFileSync(join(root, 'LICENSE'), 'utf8')}\n${thirdPartyNotices(root, inputs)}`;

  const page = Buffer.from(pageOf(main, icon, notices, false));
  if (page.length > MAX_BYTES)
    throw new Error(`aldis.html is ${page.length} bytes, and may be ${MAX_BYTES}.`);
  writeFileSync(join(dist, 'aldis.html'), page);
  const web = join(dist, 'web');
  mkdirSync(web);
  writeFileSync(join(web, 'index.html'), pageOf(main, icon, notices, true));
  writeFileSync(join(web, 'service-worker.js'), serviceWorker.js);
  writeFileSync(join(web, 'manifest.webmanifest'), JSON.stringify(MANIFEST));
  for (const size of ICON_SIZES) writeFileSync(join(web, `icon-${size}.png`), await iconPng(size));
  return inputs;
}
