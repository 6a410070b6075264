import { findHome } from './home.ts';
import { Delivery } from './inbox/delivery.ts';
import { Inbox } from './inbox/inbox.ts';
import { Keyring } from './keys/keyring.ts';
import { Outbox } from './outbox/outbox.ts';

/** One home's keys, outbox and inbox: the services that the app and the command share. */
export class Station {
  readonly home: string;
  readonly keyring: Keyring;
  private openOutbox: Outbox | undefined;
  private openInbox: Inbox | undefined;

  constructor(home: string = findHome()) {
    this.home = home;
    this.keyring = new Keyring(home);
  }

  get outbox(): Outbox {
    this.openOutbox ??= new Outbox(this.home, this.keyring);
    return this.openOutbox;
  }

  get inbox(): Inbox {
    this.openInbox ??= new Inbox(this.home, this.keyring);
    return this.openInbox;
  }

  get delivery(): Delivery {
    return new Delivery(this.inbox, this.keyring);
  }

  /** Writes out any progress that is still in memory. */
  async close(): Promise<void> {
    await this.openInbox?.close();
  }
}
