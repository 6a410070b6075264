// A task worker's calls to the page, which holds the storage and the user's files.

import { RpcClient } from '../../../core/station/rpc.ts';
import type { Storage } from '../../../core/station/storage.ts';
import { PathStorage } from '../storage/path-storage.ts';
import type { PageServices } from './messages.ts';

export const pageClient = new RpcClient((request) => self.postMessage(request));

export function pageMethod<Name extends keyof PageServices>(name: Name): PageServices[Name] {
  return ((...args: unknown[]) => pageClient.call(name, args)) as PageServices[Name];
}

export class RemoteStorage extends PathStorage implements Storage {
  read = pageMethod('read');
  write = pageMethod('write');
  append = pageMethod('append');
  list = pageMethod('list');
  stat = pageMethod('stat');
  move = pageMethod('move');
  remove = pageMethod('remove');
  freeBytes = pageMethod('freeBytes');
}
