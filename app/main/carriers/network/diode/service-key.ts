import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { AldisError } from '../../../../../core/errors.ts';
import { systemCode } from '../../../../../core/failures.ts';
import { realPath } from '../../../system/disk/files.ts';

const digest = (...parts: string[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);

/** Names what a service remembers. Another folder or name starts afresh. */
export function serviceKey(folder: string, name: string): string {
  return digest(realPath(folder), name);
}

/**
 * Two watchers of one folder would give out the same numbers. The lock is a local socket, which the system
 * releases however its holder ends. Resolves to what releases it.
 */
export async function lockWatch(home: string, key: string): Promise<() => void> {
  const prefix = ({ linux: '\0', win32: '\\\\.\\pipe\\' } as Record<string, string>)[process.platform];
  if (!prefix) return () => undefined;
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(`${prefix}aldis-watch-${digest(realPath(home), key)}`), 'listening').catch(
    (error) => {
      if (systemCode(error) === 'EADDRINUSE')
        throw new AldisError('usage', 'That folder is already being watched under that name.');
    },
  );
  return () => server.close();
}
