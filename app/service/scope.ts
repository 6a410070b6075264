import type { JobOptions } from '../../core/station/model.ts';
import type { Station } from '../../core/station/station.ts';
import type { AppInfo } from '../contract/app.ts';
import type { AppEvent } from '../contract/messages.ts';
import type { Method, Params, Result, Schemas } from '../contract/requests.ts';
import type { BrowserVideoPlayer } from './browser-video-player.ts';
import type { Draft } from './draft.ts';
import type { UserFiles } from './files.ts';
import type { InboxMonitor } from './inbox-monitor.ts';
import type { InputPart } from './reading/input-part.ts';
import type { Uploads } from './uploads.ts';

/** What differs between the Electron shell and the browser host. */
export interface Host {
  kind: AppInfo['host'];
  defaultFolder: string;
  /** The chosen paths, none if the user cancelled, or null where the page must show its own dialog. */
  choosePaths(request: Params<'disk.choose'>): Promise<string[] | null>;
  reveal(path: string): void;
  setActivity(activity: Params<'app.activity'>): void;
}

/** Lets the foreign carrier inspect input that is not Aldis's own. Each method returns whether it found something new. */
export interface CodeObserver {
  /** A code from the camera that holds no valid packet. */
  observeCode(code: Uint8Array): boolean;
  observePart(found: InputPart): boolean;
}

/** What handlers may use while one page is connected. */
export interface ConnectionScope<StationType extends Station = Station> {
  station: StationType;
  files: UserFiles;
  monitor: InboxMonitor;
  host: Host;
  draft: Draft;
  uploads: Uploads;
  player: BrowserVideoPlayer;
  observers: CodeObserver[];
  emit(event: AppEvent): void;
  /** Registers what to undo when the page goes away. */
  onClose(cleanUp: () => unknown): void;
}

export type Handlers<Requests> = {
  [M in keyof Requests & Method]: (params: Params<M>, job: JobOptions) => Result<M> | Promise<Result<M>>;
};

/** One group of the contract's requests, and the handlers that answer them. */
export interface HandlerGroup<StationType extends Station = Station> {
  requests: Schemas;
  handlersFor: (scope: ConnectionScope<StationType>) => object;
}

export function defineHandlers<Requests extends Schemas, StationType extends Station>(
  requests: Requests,
  handlersFor: (scope: ConnectionScope<StationType>) => Handlers<Requests>,
): HandlerGroup<StationType> {
  return { requests, handlersFor };
}
