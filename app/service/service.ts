import type { Station } from '../../core/station/station.ts';
import type { ToRenderer } from '../contract/messages.ts';
import { appSubject } from './app-handlers.ts';
import type { ServiceParts } from './connection.ts';
import { Connection } from './connection.ts';
import type { Files } from './files.ts';
import type { Host } from './host.ts';
import { inboxSubject } from './inbox-handlers.ts';
import { InboxWatch } from './inbox-watch.ts';
import { keysSubject } from './key-handlers.ts';
import { receiveSubject } from './receive-handlers.ts';
import type { Served } from './scope.ts';
import { sendSubject } from './send-handlers.ts';

/** Serves the contract from one station, to any number of pages. */
export class Service<Home extends Station = Station> {
  private readonly parts: ServiceParts<Home>;

  /** `hostGroups` are the requests that only some hosts can answer, such as most carriers'. */
  constructor(station: Home, files: Files, hostGroups: Served<Home>[]) {
    const subjects = [appSubject, sendSubject, receiveSubject, inboxSubject, keysSubject, ...hostGroups];
    this.parts = { station, files, subjects, watch: new InboxWatch(station, files) };
  }

  connect(host: Host, send: (message: ToRenderer) => void): Connection<Home> {
    return new Connection(this.parts, host, send);
  }
}
