import { setTimeout as sleep } from 'node:timers/promises';
import type { Identity } from '../../../../../core/identity/identity.ts';
import { bulletinTopicOf, signBulletin } from '../../../../../core/net/bulletin.ts';
import { encodeBulletin } from '../../../../../core/net/datagram.ts';
import type { Topic } from '../../../../../core/net/groups.ts';
import type { DatagramSender } from '../send/datagram-sender.ts';
import type { SentLog } from './logs.ts';

const BULLETIN_BITS = 8 * 600;
/** Heartbeats take at most this fraction of a slow link. */
const MAX_HEARTBEAT_FRACTION = 0.1;

/** Signs a `FolderSendService`'s bulletins, and sends one at a fixed interval to show that the service is running. */
export class HeartbeatSender {
  private readonly sender: DatagramSender;
  private readonly log: SentLog;
  private readonly identity: Identity;
  private readonly topic: Topic;
  private readonly secondsBetween: number;
  private beat = 0;
  private signed: { summary: string; datagram: Uint8Array } | null = null;

  constructor(sender: DatagramSender, log: SentLog, identity: Identity, topic: Topic) {
    this.sender = sender;
    this.log = log;
    this.identity = identity;
    this.topic = topic;
    this.secondsBetween = Math.min(Math.ceil(BULLETIN_BITS / MAX_HEARTBEAT_FRACTION / sender.rate), 0xffff);
  }

  /** The current bulletin, as a datagram. A new one is signed only for a heartbeat, or when the log has changed. */
  bulletin(): Uint8Array {
    const { stream, run, newest, recent, begun } = this.log.state;
    const isSending = begun !== null;
    const summary = `${newest} ${isSending}`;
    if (this.signed?.summary !== summary) {
      const timing = { run, beat: ++this.beat, secondsBetween: this.secondsBetween };
      const topic = bulletinTopicOf(this.topic.name);
      const signed = signBulletin({ topic, stream, ...timing, newest, isSending, recent }, this.identity);
      this.signed = { summary, datagram: encodeBulletin(signed) };
    }
    return this.signed.datagram;
  }

  async run(signal: AbortSignal): Promise<never> {
    for (;;) {
      this.signed = null;
      await this.sender.sendDatagram(this.topic, this.bulletin(), signal);
      await sleep(1000 * this.secondsBetween, undefined, { signal });
    }
  }
}
