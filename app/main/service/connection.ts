import * as z from 'zod';
import { AldisError } from '../../../core/errors.ts';
import type { ToRenderer } from '../../contract/messages.ts';
import type { JobOptions } from '../../contract/model.ts';
import { pathsIn } from '../../contract/paths.ts';
import { toPlainData } from '../../contract/plain-data.ts';
import { type Method, requestSchemas } from '../../contract/requests.ts';
import { toFailure } from '../failures.ts';
import { ForeignPile } from '../interop/foreign-pile.ts';
import { Privacy } from '../privacy.ts';
import type { Station } from '../station.ts';
import { appHandlers } from './app-handlers.ts';
import { doctorHandlers } from './doctor-handlers.ts';
import { Draft } from './draft.ts';
import { foreignHandlers } from './foreign-handlers.ts';
import type { Handlers, Scope } from './handlers.ts';
import type { Host } from './host.ts';
import { keyHandlers } from './key-handlers.ts';
import { networkHandlers } from './network-handlers.ts';
import { outputHandlers } from './output-handlers.ts';
import { PagePlayer } from './page-player.ts';
import { receiveHandlers } from './receive-handlers.ts';
import { screenHandlers } from './screen-handlers.ts';
import { selfTestHandlers } from './self-test-handlers.ts';
import { sendHandlers } from './send-handlers.ts';
import { uploadHandlers } from './upload-handlers.ts';
import { Uploads } from './uploads.ts';
import { videoHandlers } from './video-handlers.ts';

const PROGRESS_INTERVAL_MS = 100;

const messageSchema = z.union([
  z.object({ call: z.int(), method: z.string().max(100), params: z.unknown() }),
  z.object({ cancel: z.int() }),
]);

/** Serves the contract to one page, over any transport. */
export class Connection {
  private readonly scope: Scope;
  private readonly handlers: Handlers;
  private readonly send: (message: ToRenderer) => void;
  private readonly running = new Map<number, { abort: AbortController; done: Promise<void> }>();
  private readonly cleanUps: (() => unknown)[] = [];
  private closing: Promise<void> | undefined;

  constructor(station: Station, host: Host, send: (message: ToRenderer) => void) {
    this.send = (message) => {
      if (this.closing) return;
      try {
        send(toPlainData(message));
      } catch (error) {
        const failure = toFailure(error, 'pass the result to the window');
        send('id' in message ? { id: message.id, failure } : { event: 'failure', failure });
      }
    };
    const draft = new Draft(station);
    this.cleanUps.push(() => draft.replace(null));
    const scope: Scope = {
      station,
      host,
      draft,
      uploads: new Uploads(station.outbox.scratch()),
      pile: new ForeignPile(),
      player: new PagePlayer(this.send),
      emit: this.send,
      onClose: (cleanUp) => this.cleanUps.push(cleanUp),
    };
    this.scope = scope;
    this.handlers = {
      ...appHandlers(scope),
      ...uploadHandlers(scope),
      ...sendHandlers(scope),
      ...screenHandlers(scope),
      ...outputHandlers(scope),
      ...networkHandlers(scope),
      ...selfTestHandlers(scope),
      ...foreignHandlers(scope),
      ...receiveHandlers(scope),
      ...videoHandlers(scope),
      ...keyHandlers(scope),
      ...doctorHandlers(),
    };
  }

  /** Takes anything: what is not a message is dropped, and a call that is not valid gets a failure. */
  receive(untrusted: unknown): void {
    const { data: message } = messageSchema.safeParse(untrusted);
    if (!message || this.closing) return;
    if ('cancel' in message) {
      this.running.get(message.cancel)?.abort.abort();
      return;
    }
    const id = message.call;
    const abort = new AbortController();
    let lastReport = 0;
    const job: JobOptions = {
      signal: abort.signal,
      onProgress: (progress) => {
        if (Date.now() - lastReport < PROGRESS_INTERVAL_MS) return;
        lastReport = Date.now();
        this.send({ id, progress });
      },
    };
    const done = this.dispatch(message.method, message.params, job)
      .then((result) => this.send({ id, result }))
      .catch((error) => this.send({ id, failure: toFailure(error) }))
      .finally(() => this.running.delete(id));
    this.running.set(id, { abort, done });
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      for (const { abort } of this.running.values()) abort.abort();
      await Promise.all([...this.running.values()].map(({ done }) => done));
      await Promise.allSettled(this.cleanUps.map(async (cleanUp) => cleanUp()));
    })();
    return this.closing;
  }

  /** The one gate for every path that a page names. */
  private admitPaths(method: Method, params: unknown): void {
    // Its path is a name within an upload.
    const paths = method === 'upload.write' ? [] : pathsIn(params);
    if (paths.length === 0) return;
    const { station, uploads } = this.scope;
    // A backup that the page has had written, under a passphrase that it knows, is as good as the key.
    const privacy = new Privacy(
      station.home,
      method === 'keys.importBackup' ? [] : station.keyring.own.backupsWritten,
    );
    for (const path of paths) {
      const isUpload = method === 'send.prepare' ? uploads.has(path) : uploads.unseal(path);
      if (!isUpload) privacy.refuse(path);
    }
  }

  private async dispatch(method: string, params: unknown, job: JobOptions): Promise<unknown> {
    if (!Object.hasOwn(requestSchemas, method)) throw new AldisError('usage', 'There is no such method.');
    const parsed = requestSchemas[method as Method].safeParse(params);
    if (!parsed.success) {
      const [{ path, message }] = parsed.error.issues;
      throw new AldisError(
        'usage',
        `The request ${method} has a bad ${path.join('.') || 'form'}: ${message}.`,
      );
    }
    this.admitPaths(method as Method, parsed.data);
    const handler = this.handlers[method as Method] as (params: unknown, job: JobOptions) => unknown;
    return handler(parsed.data, job);
  }
}
