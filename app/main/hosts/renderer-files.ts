// The renderer's files and content security policy, served the same way to Electron and to a browser.
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { bundledPath } from '../system/bundled.ts';

const MEDIA_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.wasm': 'application/wasm',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self' blob:",
  "media-src 'self' blob:",
  "connect-src 'self'",
  "worker-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export interface FileResponse {
  status: number;
  headers: Record<string, string>;
  body: Uint8Array<ArrayBuffer> | string;
}

export function rendererFile(urlPath: string): FileResponse {
  const folder = bundledPath('renderer');
  const name = urlPath === '/' ? 'index.html' : urlPath.slice(1);
  const headers = {
    'Content-Security-Policy': CONTENT_SECURITY_POLICY,
    'X-Content-Type-Options': 'nosniff',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Referrer-Policy': 'no-referrer',
    'Cache-Control': 'no-store',
  };
  // Only a name in the folder's own listing is served, so no spelling of a path can leave it.
  if (!readdirSync(folder).includes(name))
    return { status: 404, headers: { ...headers, 'Content-Type': 'text/plain' }, body: 'Not found' };
  const type = MEDIA_TYPES[extname(name)] ?? 'application/octet-stream';
  return {
    status: 200,
    headers: { ...headers, 'Content-Type': type },
    body: readFileSync(join(folder, name)),
  };
}
