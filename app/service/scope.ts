import type { Found } from '../../core/station/inbox/found.ts';
import type { JobOptions } from '../../core/station/model.ts';
import type { Station } from '../../core/station/station.ts';
import type { AppEvent } from '../contract/messages.ts';
import type { Method, Params, Result, Schemas } from '../contract/requests.ts';
import type { Draft } from './draft.ts';
import type { Files } from './files.ts';
import type { Host } from './host.ts';
import type { InboxWatch } from './inbox-watch.ts';
import type { PagePlayer } from './page-player.ts';
import type { Uploads } from './uploads.ts';

/** Lets the foreign carrier inspect input that is not Aldis's own. Each method returns whether it found something new. */
export interface Onlooker {
  /** A code from the camera that holds no valid packet. */
  seeCode(code: Uint8Array): boolean;
  seeFound(found: Found): boolean;
}

/** What handlers may use while one page is connected. */
export interface Scope<Home extends Station = Station> {
  station: Home;
  files: Files;
  watch: InboxWatch;
  host: Host;
  draft: Draft;
  uploads: Uploads;
  player: PagePlayer;
  onlookers: Onlooker[];
  emit(event: AppEvent): void;
  /** Registers what to undo when the page goes away. */
  onClose(cleanUp: () => unknown): void;
}

export type Handlers<Requests> = {
  [M in keyof Requests & Method]: (params: Params<M>, job: JobOptions) => Result<M> | Promise<Result<M>>;
};

/** One group of the contract's requests, and the handlers that answer them. */
export interface Served<Home extends Station = Station> {
  requests: Schemas;
  handlersFor: (scope: Scope<Home>) => object;
}

export function serving<Requests extends Schemas, Home extends Station>(
  requests: Requests,
  handlersFor: (scope: Scope<Home>) => Handlers<Requests>,
): Served<Home> {
  return { requests, handlersFor };
}
