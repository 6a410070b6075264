// The results of reading the files that a user gives to be received.

import { packetInCode } from '../../../core/codes.ts';
import type { AldisError, Failure } from '../../../core/errors.ts';
import { toFailure } from '../../../core/failures.ts';
import { shareInCode } from '../../../core/paper/shares.ts';
import type { Packet, PacketFault } from '../../../core/parcel/packet.ts';
import { decodeRecords } from '../../../core/parcel/packet-stream.ts';
import type { HiddenData } from '../../../core/picture/hiding.ts';
import type { Reading } from '../../../core/qr/image.ts';
import type { JobOptions } from '../../../core/station/model.ts';
import { Notes } from '../../../core/station/notes.ts';

/** One frame, one page, or one stretch of a packet file. */
export interface InputPart {
  path: string;
  /** The video, or the folder of frames, that this is part of. */
  film?: string;
  /** The file's format, such as `png`, `video` or `packets`. */
  kind: string;
  /** For a picture, whether its format keeps every low bit, and so can hold hidden data. */
  fidelity?: 'lossless' | 'lossy';
  /** The frame or page within its file, from 0. */
  index: number;
  reading: Reading | null;
  packets: Uint8Array[];
  /** What each of `packets` decodes to, if the reader has already decoded them. */
  decoded?: (Packet | PacketFault)[];
  /** The content of a file that is a key. */
  keyText?: string;
  hidden?: HiddenData | null;
  /** Why a page could not be read, if much of it could not. */
  advice?: string | null;
}

export interface VideoPlayer {
  /** What each frame shows. Yields nothing if the file cannot be played. */
  play(path: string, job: JobOptions): AsyncIterable<Reading>;
}

export interface ReadOptions extends JobOptions {
  /** For a video that the host cannot read by itself. */
  player?: VideoPlayer;
  /** For pictures whose hidden data needs a passphrase. */
  passphrase?: string;
  /** Asked before each frame. A film repeats itself, so the rest of it may be of no use. */
  canSkipRest?(film: string): Promise<boolean>;
  onNote(note: string): void;
  /** Called for each file that the user named and that cannot be read. The other inputs are still read. */
  onFailure(error: AldisError): void;
}

/** Options that drop notes, and throw at the first file that cannot be read. */
export const FAIL_ON_UNREADABLE: Pick<ReadOptions, 'onNote' | 'onFailure'> = {
  onNote: () => undefined,
  onFailure: (error) => {
    throw error;
  },
};

/** The packets in a picture's codes, and in what it hides. */
export function packetsInPicture({ reading, hidden }: Pick<InputPart, 'reading' | 'hidden'>): Uint8Array[] {
  const inCodes = (reading?.codes ?? []).flatMap(({ bytes }) =>
    shareInCode(bytes) ? [] : [packetInCode(bytes)],
  );
  return hidden?.kind === 'packets' ? [...inCodes, ...decodeRecords(hidden.bytes)] : inCodes;
}

/** Options for reading files that collect the notes and failures, so that one bad file does not stop the rest. */
export function collectNotesAndFailures(job: JobOptions): {
  options: ReadOptions;
  remarks(): { notes: string[]; failures: Failure[] };
} {
  const notes = new Notes();
  const failures: Failure[] = [];
  return {
    options: {
      ...job,
      onNote: (note) => notes.add(note),
      onFailure: (error) => failures.push(toFailure(error)),
    },
    remarks: () => ({ notes: notes.list(), failures }),
  };
}
