// What hosts find in the files that a user hands over.
import { packetInCode } from '../../codes.ts';
import type { AldisError } from '../../errors.ts';
import { shareInCode } from '../../paper/shares.ts';
import type { Packet, PacketFault } from '../../parcel/packet.ts';
import { decodeRecords } from '../../parcel/packet-stream.ts';
import type { Hidden } from '../../picture/hiding.ts';
import type { Reading } from '../../qr/image.ts';
import type { JobOptions } from '../model.ts';

/** One frame, one page, or one stretch of a packet file. */
export interface Found {
  path: string;
  /** The video, or the folder of frames, that it is part of. */
  film?: string;
  /** Its format, such as `png`, `video` or `packets`. */
  kind: string;
  /** For a picture, whether its format keeps every low bit, and so what is hidden there. */
  fidelity?: 'lossless' | 'lossy';
  /** The frame or page within its file, from 0. */
  index: number;
  reading: Reading | null;
  packets: Uint8Array[];
  /** What each of `packets` decodes to, if the reader has had to find out. */
  decoded?: (Packet | PacketFault)[];
  /** The content of a file that is a key. */
  keyText?: string;
  hidden?: Hidden | null;
  /** Why a page could not be read, if much of it could not. */
  advice?: string | null;
}

export interface VideoPlayer {
  /** What each frame shows. Nothing, if it cannot play the file. */
  play(path: string, job: JobOptions): AsyncIterable<Reading>;
}

export interface ReadOptions extends JobOptions {
  /** For a video that the host cannot read by itself. */
  player?: VideoPlayer;
  /** For pictures that hide something under one. */
  passphrase?: string;
  /** Asked before each frame. A film repeats itself, so the rest of it may be of no use. */
  hasHadEnough?(film: string): Promise<boolean>;
  onNote(note: string): void;
  /** Told of a named file that cannot be read. The other inputs are still read. */
  onFailure(error: AldisError): void;
}

/** For a caller that reads one file, and fails if that does. */
export const STRICTLY: Pick<ReadOptions, 'onNote' | 'onFailure'> = {
  onNote: () => undefined,
  onFailure: (error) => {
    throw error;
  },
};

/** The packets in a picture's codes, and in what it hides. */
export function packetsSeen({ reading, hidden }: Pick<Found, 'reading' | 'hidden'>): Uint8Array[] {
  const inCodes = (reading?.codes ?? []).flatMap(({ bytes }) =>
    shareInCode(bytes) ? [] : [packetInCode(bytes)],
  );
  return hidden?.kind === 'packets' ? [...inCodes, ...decodeRecords(hidden.bytes)] : inCodes;
}
