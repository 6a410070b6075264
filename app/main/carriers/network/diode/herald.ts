import { setTimeout as sleep } from 'node:timers/promises';
import type { Identity } from '../../../../../core/identity/identity.ts';
import { bulletinTopicOf, signBulletin } from '../../../../../core/net/bulletin.ts';
import { encodeBulletin } from '../../../../../core/net/datagram.ts';
import type { Topic } from '../../../../../core/net/groups.ts';
import type { Caster } from '../caster.ts';
import type { SentLog } from './sent-log.ts';

const BULLETIN_BITS = 8 * 600;
/** The most of a slow link that heartbeats take. */
const HEARTBEAT_SHARE = 0.1;

/** Signs and sends a watching sender's bulletins. */
export class Herald {
  private readonly caster: Caster;
  private readonly log: SentLog;
  private readonly identity: Identity;
  private readonly topic: Topic;
  private readonly secondsBetween: number;
  private beat = 0;
  private signed: { about: string; datagram: Uint8Array } | null = null;

  constructor(caster: Caster, log: SentLog, identity: Identity, name: string) {
    this.caster = caster;
    this.log = log;
    this.identity = identity;
    this.topic = { purpose: 'data', name };
    this.secondsBetween = Math.min(Math.ceil(BULLETIN_BITS / HEARTBEAT_SHARE / caster.rate), 0xffff);
  }

  /** Signed afresh only when there is news, or a heartbeat is due. */
  get bulletin(): Uint8Array {
    const { stream, run, newest, recent, begun } = this.log.state;
    const isSending = begun !== null;
    const about = `${newest} ${isSending}`;
    if (this.signed?.about !== about) {
      const { secondsBetween } = this;
      const facts = {
        topic: bulletinTopicOf(this.topic.name),
        stream,
        run,
        beat: ++this.beat,
        secondsBetween,
      };
      const signed = signBulletin({ ...facts, newest, isSending, recent }, this.identity);
      this.signed = { about, datagram: encodeBulletin(signed) };
    }
    return this.signed.datagram;
  }

  async run(signal: AbortSignal): Promise<never> {
    for (;;) {
      this.signed = null;
      await this.caster.say(this.topic, this.bulletin);
      await sleep(1000 * this.secondsBetween, undefined, { signal });
    }
  }
}
