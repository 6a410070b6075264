import type { AppEvent } from '../../contract/messages.ts';
import type { JobOptions } from '../../contract/model.ts';
import type { Method, Params, Result } from '../../contract/requests.ts';
import type { ForeignPile } from '../interop/foreign-pile.ts';
import type { Station } from '../station.ts';
import type { Draft } from './draft.ts';
import type { Host } from './host.ts';
import type { PagePlayer } from './page-player.ts';
import type { Uploads } from './uploads.ts';

export type Handlers<Prefix extends string = string> = {
  [M in Method as M extends `${Prefix}.${string}` ? M : never]: (
    params: Params<M>,
    job: JobOptions,
  ) => Result<M> | Promise<Result<M>>;
};

/** What handlers may use while one page is connected. */
export interface Scope {
  station: Station;
  host: Host;
  draft: Draft;
  uploads: Uploads;
  pile: ForeignPile;
  player: PagePlayer;
  emit(event: AppEvent): void;
  /** Registers what to undo when the page goes away. */
  onClose(cleanUp: () => unknown): void;
}
