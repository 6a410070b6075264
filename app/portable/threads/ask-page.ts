import { AldisError } from '../../../core/errors.ts';
import type { Storage } from '../../../core/station/storage.ts';
import { PathStorage } from '../storage/path-storage.ts';
import type { FromWorker, PageServices, ToWorker } from './messages.ts';

// A task worker's way to the page's services.

const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
let nextId = 0;

export function hearAnswer({ answer, result, failure }: Extract<ToWorker, { answer: number }>): void {
  const call = waiting.get(answer);
  waiting.delete(answer);
  if (failure) call?.reject(new AldisError(failure.code, failure.message));
  else call?.resolve(result);
}

export function asking<Name extends keyof PageServices>(service: Name): PageServices[Name] {
  return ((...args: unknown[]) =>
    new Promise((resolve, reject) => {
      waiting.set(nextId, { resolve, reject });
      self.postMessage({ ask: nextId++, service, args } satisfies FromWorker);
    })) as PageServices[Name];
}

export class RemoteStorage extends PathStorage implements Storage {
  read = asking('read');
  write = asking('write');
  append = asking('append');
  list = asking('list');
  stat = asking('stat');
  move = asking('move');
  remove = asking('remove');
  freeBytes = asking('freeBytes');
}
