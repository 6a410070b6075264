// The app on loopback, for machines that may not install Electron.

import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { decode, encode } from '@msgpack/msgpack';
import { type WebSocket, WebSocketServer } from 'ws';
import { toAldisError } from '../../../../core/failures.ts';
import { MAX_REQUEST_BYTES, SOCKET_PATH } from '../../../contract/messages.ts';
import type { Connection } from '../../../service/service.ts';
import { openDesktopService } from '../../desktop-service/desktop-service.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { rendererFile } from '../renderer-files.ts';
import { browserHost } from './desktop.ts';

export interface BrowserServer {
  /** Holds the secret token. */
  url: string;
  /** Redirects to `url`, once only. So it is safe on a browser's command line, which other users can read. */
  launchUrl: string;
  close(): Promise<void>;
}

function newSecret(): string {
  return randomBytes(24).toString('base64url');
}

function isSecret(offered: string | undefined, secret: string): boolean {
  const [a, b] = [Buffer.from(offered ?? ''), Buffer.from(secret)];
  return a.length === b.length && timingSafeEqual(a, b);
}

export async function serveApp(station: DiskStation, wantedPort: number): Promise<BrowserServer> {
  const service = await openDesktopService(station);
  const token = newSecret();
  const ticket = newSecret();
  let isTicketUsed = false;
  const server = createServer();
  try {
    await once(server.listen(wantedPort, '127.0.0.1'), 'listening');
  } catch (error) {
    throw toAldisError(error, `listen on port ${wantedPort}`);
  }
  const { port } = server.address() as AddressInfo;
  // Against DNS rebinding: another site can resolve its name to 127.0.0.1, but cannot change the Host header.
  const hasOurHost = ({ headers }: IncomingMessage): boolean =>
    headers.host === `127.0.0.1:${port}` || headers.host === `localhost:${port}`;

  server.on('request', (request, response) => {
    const [path] = (request.url ?? '').split('?');
    if (!hasOurHost(request) || request.method !== 'GET') response.writeHead(403).end('Forbidden');
    else if (!isTicketUsed && isSecret(path, `/open/${ticket}`)) {
      isTicketUsed = true;
      response.writeHead(303, { Location: `/#${token}`, 'Cache-Control': 'no-store' }).end();
    } else {
      const { status, headers, body } = rendererFile(path);
      response.writeHead(status, headers).end(body);
    }
  });

  const connections = new Set<Connection<DiskStation>>();
  function connect(socket: WebSocket): void {
    const connection = service.connect(browserHost(), (message) => socket.send(encode(message)));
    connections.add(connection);
    socket.on('message', (data) => {
      let message: unknown;
      try {
        message = decode(data as Buffer);
      } catch {
        socket.close(1007, 'not MessagePack');
      }
      connection.receive(message);
    });
    socket.on('error', () => socket.terminate());
    socket.on('close', () => connection.close().then(() => connections.delete(connection)));
  }

  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_REQUEST_BYTES });
  server.on('upgrade', (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    const isOurs = hasOurHost(request) && request.headers.origin === `http://${request.headers.host}`;
    if (isOurs && isSecret(request.url, `${SOCKET_PATH}?token=${token}`))
      sockets.handleUpgrade(request, stream, head, connect);
    else stream.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
  });

  return {
    url: `http://127.0.0.1:${port}/#${token}`,
    launchUrl: `http://127.0.0.1:${port}/open/${ticket}`,
    async close(): Promise<void> {
      for (const socket of sockets.clients) socket.terminate();
      server.close().closeAllConnections();
      await Promise.all([...connections].map((connection) => connection.close()));
    },
  };
}
