// The sender's half of the feedback loop. Replies are unsigned, so they control only the order and speed of packets.
import { clamp } from '../bytes.ts';
import type { Reading } from '../qr/image.ts';
import type { Feedback } from '../screen/frames.ts';
import { bytesPerSecond, expectedSeconds, type Load, type ScreenSize } from '../screen/layout.ts';
import { type Aim, aimOf, hasMoved } from './aim.ts';
import { encodeBeacon } from './beacon.ts';
import { kindOfMessage } from './envelope.ts';
import { type Course, Navigator } from './navigator.ts';
import { decodeReply, prefixOf, type Reply } from './reply.ts';

/** Replies change five times a second. Reading the camera more often than this would take time from drawing. */
export const LOOKS_PER_SECOND = 10;
const SILENT_SECONDS = 2;
/** Replies must arrive for this long before the mode changes. That outlasts a reply's stay in a trial position. */
const STEADY_SECONDS = 0.65;
const UNSEEN_SECONDS = 1;
const LINING_UP_SECONDS = 2;
const BEACON_SECONDS = { unanswered: 0.15, liningUp: 0.3, unheard: 0.5, steady: 2 };
const LEAST_SHARE_READ = 0.15;
/**
 * Replies are followed for as long as a one-way transfer would take, plus this. Then they are followed only in every
 * other turn, so that forged replies cannot stall the transfer.
 */
const GRACE_SECONDS = 30;
const TURN_SECONDS = 5;

export interface Sending {
  /** The random id of this sending. Both ids are in hex. */
  sending: string;
  parcelId: string;
  load: Load;
}

export class Pilot {
  /** The latest reply. Null once replies have stopped. */
  reply: Reply | null = null;
  /** Where this camera sees the receiver's code. */
  ownAim: Aim | null = null;
  /** What to show. The object is replaced only when the mode changes, so callers can compare by identity. */
  course: Course;
  private readonly of: Sending;
  private readonly navigator: Navigator;
  private now = Number.NaN;
  private shownAt = Number.NaN;
  private seenAt = 0;
  private repliedAt = Number.NEGATIVE_INFINITY;
  private steadySince = 0;
  private lastCount = Number.NaN;
  private obeyedSeconds = 0;
  private lineUp = { own: null as Aim | null, theirs: null as Aim | null, at: 0 };

  constructor(of: Sending, screen: ScreenSize) {
    this.of = of;
    this.navigator = new Navigator(screen);
    this.course = this.navigator.course;
  }

  /** Call this when the first frame of the present mode reaches the screen. */
  shown(seconds: number): void {
    this.shownAt = seconds;
  }

  /** Call this regularly, with null if the camera has given no frame, so that silence is noticed. */
  observe(reading: Reading | null, seconds: number): void {
    if (this.reply) this.obeyedSeconds += seconds - this.now;
    this.now = seconds;
    const code = reading?.codes.find(({ bytes }) => kindOfMessage(bytes));
    if (reading && code) [this.ownAim, this.seenAt] = [aimOf([code], reading), seconds];
    else if (seconds - this.seenAt > UNSEEN_SECONDS) this.ownAim = null;

    const reply = code && decodeReply(code.bytes);
    if (reply && reply.count !== this.lastCount) this.take(reply);
    else if (seconds - this.repliedAt > SILENT_SECONDS) this.reply = null;

    const next = this.obeys ? this.navigator.course : this.navigator.safeCourse(seconds);
    if (next !== this.course) [this.course, this.shownAt] = [next, Number.NaN];
    this.noteLineUp();
  }

  /** Whether the two devices have yet to see each other, or one of them has just moved. */
  get isLiningUp(): boolean {
    return !this.ownAim || !this.reply || this.now - this.lineUp.at < LINING_UP_SECONDS;
  }

  /** The latest reply, if it names this sending. */
  get answer(): Reply | null {
    return this.reply?.sending === prefixOf(this.of.sending) ? this.reply : null;
  }

  get feedback(): Feedback {
    const { answer } = this;
    const offered = bytesPerSecond(this.course.layout);
    const isListed = answer?.stage === 'collecting' || answer?.stage === 'verifying';
    const pace = !this.reply ? 'unheard' : !answer ? 'unanswered' : this.isLiningUp ? 'liningUp' : 'steady';
    return {
      beacon: encodeBeacon({ ...this.of, isOver: false, aim: this.ownAim, heard: this.lastCount }),
      beaconSeconds: BEACON_SECONDS[pace],
      shareRead: clamp((this.reply?.view?.bytesPerSecond ?? offered) / offered, LEAST_SHARE_READ, 1),
      wanted: isListed && this.obeys ? answer.wanted : null,
    };
  }

  private get obeys(): boolean {
    const due = expectedSeconds(this.navigator.oneWayLayout, this.of.load) + GRACE_SECONDS;
    const turn = Math.floor((this.obeyedSeconds - due) / TURN_SECONDS);
    return this.reply !== null && (turn < 0 || turn % 2 === 1);
  }

  private take(reply: Reply): void {
    const { now, navigator } = this;
    if (now - this.repliedAt > UNSEEN_SECONDS) this.steadySince = now;
    [this.reply, this.repliedAt, this.lastCount] = [reply, now, reply.count];
    if (this.course === navigator.course && now >= this.shownAt && now - this.steadySince >= STEADY_SECONDS)
      navigator.follow(reply.view, now - this.shownAt, now);
  }

  private noteLineUp(): void {
    const { ownAim: own, lineUp, now } = this;
    // A new layout changes the receiver's aim although no device has moved, so that aim is ignored for a while.
    const isSettled = now - this.shownAt > LINING_UP_SECONDS;
    const theirs = this.reply?.view?.aim ?? null;
    const isMoved = hasMoved(lineUp.own, own) || (isSettled && hasMoved(lineUp.theirs, theirs));
    if (isMoved) this.lineUp = { own, theirs, at: now };
    else if (!isSettled) lineUp.theirs = theirs;
  }
}
