import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { onTestFinished } from 'vitest';
import { bundledPath } from '../../app/main/system/bundled.ts';

const TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.png': 'image/png',
  '.webmanifest': 'application/manifest+json',
};

/** Serves the installable form from a folder, as GitHub Pages does. A test may set `site.edit` to change the files that are served. */
export async function serveSite() {
  const server = createServer(({ url }, response) => {
    const name = url.replace('/aldis/', '') || 'index.html';
    if (!TYPES[extname(name)] || name.includes('/')) return void response.writeHead(404).end();
    response
      .writeHead(200, { 'Content-Type': TYPES[extname(name)] })
      .end(site.edit(name, readFileSync(bundledPath(`web/${name}`))));
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const site = {
    url: `http://127.0.0.1:${server.address().port}/aldis/`,
    edit: (_name, bytes) => bytes,
    stop: () => void server.close().closeAllConnections(),
  };
  onTestFinished(site.stop);
  return site;
}
