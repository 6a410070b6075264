import * as z from 'zod';
import { onDiagnostic } from '../../core/diagnostics.ts';
import { AldisError } from '../../core/errors.ts';
import { runCleanUps, toFailure } from '../../core/failures.ts';
import type { JobOptions } from '../../core/station/model.ts';
import { RpcServer } from '../../core/station/rpc.ts';
import type { Station } from '../../core/station/station.ts';
import { pathsIn } from '../contract/fields.ts';
import type { ToRenderer } from '../contract/messages.ts';
import type { Method, Schemas } from '../contract/requests.ts';
import { appHandlers } from './app-handlers.ts';
import { BrowserVideoPlayer } from './browser-video-player.ts';
import { Draft } from './draft.ts';
import type { UserFiles } from './files.ts';
import { inboxHandlers } from './inbox-handlers.ts';
import { InboxMonitor } from './inbox-monitor.ts';
import { keysHandlers } from './key-handlers.ts';
import { toPlainData } from './outgoing-messages.ts';
import { receiveHandlers } from './receive-handlers.ts';
import type { ConnectionScope, HandlerGroup, Host } from './scope.ts';
import { sendHandlers } from './send-handlers.ts';
import { Uploads } from './uploads.ts';

const messageSchema = z.union([
  z.object({ call: z.int(), method: z.string().max(100), params: z.unknown() }),
  z.object({ cancel: z.int() }),
]);

export interface ServiceParts<StationType extends Station>
  extends Pick<ConnectionScope<StationType>, 'station' | 'files' | 'monitor'> {
  groups: HandlerGroup<StationType>[];
}

/** Serves the contract to one page, over any transport. */
export class Connection<StationType extends Station = Station> {
  private readonly scope: ConnectionScope<StationType>;
  private readonly schemas: Schemas;
  private readonly handlers: Record<string, (params: unknown, job: JobOptions) => unknown>;
  private readonly send: (message: ToRenderer) => void;
  private readonly server = new RpcServer(
    ({ method, params }, job) => this.dispatch(method, params, job),
    (reply) => this.send(reply),
  );
  private readonly cleanUps: (() => unknown)[] = [];
  private closing: Promise<void> | undefined;

  constructor(
    { groups, ...shared }: ServiceParts<StationType>,
    host: Host,
    send: (message: ToRenderer) => void,
  ) {
    this.send = (message) => {
      if (this.closing) return;
      try {
        send(toPlainData(message));
      } catch (error) {
        // Reporting this failure would record another diagnostic, and so on without end.
        if ('diagnostic' in message) return;
        const failure = toFailure(error, 'pass the result to the window');
        send('id' in message ? { id: message.id, failure } : { event: 'failure', failure });
      }
    };
    const { station, files } = shared;
    const draft = new Draft(station.outbox);
    this.cleanUps.push(
      () => draft.replace(null),
      onDiagnostic((diagnostic) => this.send({ event: 'diagnostic', diagnostic })),
    );
    this.scope = {
      ...shared,
      host,
      draft,
      uploads: new Uploads(station, files.separator),
      player: new BrowserVideoPlayer(files, this.send),
      observers: [],
      emit: this.send,
      onClose: (cleanUp) => this.cleanUps.push(cleanUp),
    };
    this.schemas = Object.assign({}, ...groups.map(({ requests }) => requests));
    this.handlers = Object.assign({}, ...groups.map(({ handlersFor }) => handlersFor(this.scope)));
  }

  get methods(): string[] {
    return Object.keys(this.schemas);
  }

  /** Accepts untrusted input: what is not a message is dropped, and a call that is not valid gets a failure. */
  receive(untrusted: unknown): void {
    const { data: message } = messageSchema.safeParse(untrusted);
    if (message && !this.closing) this.server.receive(message);
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      await this.server.cancelAll();
      await runCleanUps(this.cleanUps);
    })();
    return this.closing;
  }

  /** Every path that a page names is checked here. An upload is written out for any job that needs a real file. */
  private async checkPaths(method: Method, paths: string[]): Promise<void> {
    const { files, uploads } = this.scope;
    const held = new Set(paths.filter((path) => uploads.has(path)));
    files.requireAllowed(
      paths.filter((path) => !held.has(path)),
      method === 'keys.importBackup' || method === 'keys.examineBackup',
    );
    if (method !== 'send.prepare') for (const path of held) await uploads.decryptToDisk(path);
  }

  private async dispatch(method: string, params: unknown, job: JobOptions): Promise<unknown> {
    if (!Object.hasOwn(this.schemas, method)) throw new AldisError('usage', 'There is no such method.');
    const parsed = this.schemas[method].safeParse(params);
    if (!parsed.success) {
      const [{ path, message }] = parsed.error.issues;
      throw new AldisError(
        'usage',
        `The request ${method} has a bad ${path.join('.') || 'form'}: ${message}.`,
      );
    }
    // The path of `upload.write` is a name inside the upload, and not a path on this computer.
    const paths = method === 'upload.write' ? [] : pathsIn(parsed.data);
    if (paths.length > 0) await this.checkPaths(method as Method, paths);
    return this.handlers[method](parsed.data, job);
  }
}

/** Serves the contract from one station, to any number of pages. */
export class Service<StationType extends Station = Station> {
  private readonly parts: ServiceParts<StationType>;

  /** `hostGroups` are the requests that only some hosts can answer, such as most carriers'. */
  constructor(station: StationType, files: UserFiles, hostGroups: HandlerGroup<StationType>[]) {
    const groups = [appHandlers, sendHandlers, receiveHandlers, inboxHandlers, keysHandlers, ...hostGroups];
    this.parts = { station, files, groups, monitor: new InboxMonitor(station, files) };
  }

  connect(host: Host, send: (message: ToRenderer) => void): Connection<StationType> {
    return new Connection(this.parts, host, send);
  }
}
