import { basename } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import { plural, quote } from '../../../core/text.ts';
import { type FileKind, LOSSLESS_KINDS } from '../inputs/file-kind.ts';
import type { Found } from '../inputs/read-inputs.ts';
import type { Inbox } from './inbox.ts';
import { Sightings } from './sightings.ts';

const LOSSY_KINDS: readonly FileKind[] = ['jpeg', 'heic', 'avif'];
/** A packet file arrives faster than it decodes, so its decodes overlap, but only a few at a time. */
const OVERLAPPING_DECODES = 4;

/** Feeds what is read from files to the inbox, and keeps what is needed to explain an empty result. */
export class Ingest {
  readonly tally = { framesRead: 0, codes: 0, packets: 0 };
  /** About scans that are too coarse. */
  readonly advice: string[] = [];
  readonly sightings: Sightings;
  private readonly inbox: Inbox;
  private readonly kinds = new Set<FileKind>();
  private damaged = 0;

  constructor(inbox: Inbox) {
    this.inbox = inbox;
    this.sightings = new Sightings(inbox);
  }

  /** A picture was given that could be hiding something under a passphrase. */
  get hadLosslessPicture(): boolean {
    return LOSSLESS_KINDS.some((kind) => this.kinds.has(kind));
  }

  async add({ path, film, kind, reading, packets, advice }: Found): Promise<void> {
    const { inbox, tally } = this;
    this.kinds.add(kind);
    if (advice) this.advice.push(`${quote(basename(path))} is too coarse to read: ${advice}.`);
    if (reading) tally.framesRead++;
    for (const code of reading?.codes ?? []) {
      tally.codes++;
      inbox.coverage.add(code.bytes);
    }
    for (const packet of packets) {
      const acceptance = inbox.accept(packet, (sound) => this.sightings.add(sound, film ?? path));
      if (acceptance === 'useful' || acceptance === 'repeated') tally.packets++;
      else if (acceptance === 'damaged') this.damaged++;
    }
    await inbox.collector.settle(kind === 'packets' ? OVERLAPPING_DECODES : 0);
  }

  /** The likeliest reason why no packet was found. */
  whyNothing(hasPassphrase: boolean): AldisError {
    const { framesRead, codes } = this.tally;
    const where = plural(framesRead, 'image');
    const because = (reason: string): AldisError => new AldisError('malformed', reason);
    if (this.damaged > 0) return because(`Every Aldis packet found (${this.damaged}) is damaged.`);
    if (this.advice.length > 0) return because(this.advice[0]);
    if (codes > 0) return because(`Found ${plural(codes, 'QR code')} in ${where}, but none made by Aldis.`);
    if (framesRead === 0) return because('There is nothing to read in the input.');
    const noCode = `No QR code could be read in ${where}.`;
    if (this.hadLosslessPicture) {
      return new AldisError(
        hasPassphrase ? 'wrong-passphrase' : 'malformed',
        `${noCode} As for hidden data: nothing here, or a different passphrase.${hasPassphrase ? '' : ' None was given.'}`,
      );
    }
    if (!LOSSY_KINDS.some((kind) => this.kinds.has(kind))) return because(noCode);
    return because(
      `${noCode} A JPEG or other lossy image cannot hold a hidden parcel: recompression, as messengers do it, destroys hidden data. Ask for the original PNG, sent as a file.`,
    );
  }
}
