import type { Station } from '../../core/station/station.ts';
import type { ToRenderer } from '../contract/messages.ts';
import { appHandlers } from './app-handlers.ts';
import { Connection, type ServiceParts } from './connection.ts';
import type { UserFiles } from './files.ts';
import type { Host } from './host.ts';
import { inboxHandlers } from './inbox-handlers.ts';
import { InboxMonitor } from './inbox-monitor.ts';
import { keysHandlers } from './key-handlers.ts';
import { receiveHandlers } from './receive-handlers.ts';
import type { HandlerGroup } from './scope.ts';
import { sendHandlers } from './send-handlers.ts';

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
