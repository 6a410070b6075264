import { History } from './history.ts';
import type { HostTasks } from './host-tasks.ts';
import { Delivery } from './inbox/delivery.ts';
import { Inbox, type InboxOptions } from './inbox/inbox.ts';
import { NameReader } from './inbox/name-reader.ts';
import type { Transfer } from './inbox/transfer.ts';
import { Keyring } from './keys/keyring.ts';
import type { ParsedKey } from './keys/parsed-key.ts';
import type { Contact, InboxState, TransferStatus } from './model.ts';
import { Outbox } from './outbox/outbox.ts';
import type { Storage } from './storage.ts';
import { runOnOwnThread, type Task, type TaskOptions, type Tasks } from './tasks.ts';

/** One home's keys, outbox, inbox and history, under the rules that all hosts follow. The constructor does no I/O. */
export class Station {
  readonly history: History;
  readonly keyring: Keyring;
  readonly outbox: Outbox;
  /** Empty until `openInbox` has read it. */
  readonly inbox: Inbox;
  readonly delivery: Delivery;
  readonly nameReader: NameReader;
  private opening: Promise<Inbox> | undefined;

  constructor(
    readonly storage: Storage,
    readonly tasks: Tasks,
    readonly hostTasks: HostTasks,
    options: InboxOptions = {},
  ) {
    this.history = new History(storage);
    this.keyring = new Keyring(storage, tasks, this.history);
    this.outbox = new Outbox(this);
    this.inbox = new Inbox(storage, tasks, options);
    this.inbox.onRemoval(({ manifest }) => this.keyring.shares.forget(manifest));
    this.delivery = new Delivery(this);
    this.nameReader = new NameReader(tasks);
  }

  openInbox(): Promise<Inbox> {
    this.opening ??= this.inbox.refresh().then(
      () => this.inbox,
      (error) => {
        this.opening = undefined;
        throw error;
      },
    );
    return this.opening;
  }

  async statusOf(transfer: Transfer): Promise<TransferStatus> {
    const sender = await this.keyring.senderOf(transfer.fingerprint);
    return { ...transfer.status(sender), shares: this.keyring.shares.countFor(transfer.manifest) };
  }

  async inboxStatus(): Promise<InboxState> {
    const { collector, refusals } = await this.openInbox();
    return {
      transfers: await Promise.all(this.inbox.list().map((transfer) => this.statusOf(transfer))),
      refusals: refusals.list(),
      unclaimedBytes: collector.quota.bytes,
      problem: collector.problem?.message ?? null,
    };
  }

  /** Where only a fingerprint is offered, the keys are taken from a parcel in the inbox that they signed. */
  async trust({ keys, fingerprint }: ParsedKey, name: string): Promise<Contact> {
    return this.keyring.contacts.trust(
      keys ?? (await this.openInbox()).signerWith(fingerprint) ?? fingerprint,
      name,
    );
  }

  /** Runs a task on a thread of its own. */
  run<Input, Output>(task: Task<Input, Output>, input: Input, options?: TaskOptions): Promise<Output> {
    return runOnOwnThread(this.tasks, task, input, options);
  }

  /** Writes out any progress that is still in memory. */
  close(): Promise<void> {
    return this.inbox.close();
  }
}
