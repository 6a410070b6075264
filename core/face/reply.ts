// The receiver's word to the sender. It has fixed fields, and is not signed: docs/format.md, section 15.
import { clamp, fromHex, toHex, uint } from '../bytes.ts';
import { MAX_SPEED } from '../screen/speeds.ts';
import { AIM_BYTES, type Aim, encodeAim, readAim } from './aim.ts';
import { openMessage, sealMessage } from './envelope.ts';

const SENDING_PREFIX_BYTES = 4;
const BITMAP_BYTES = 60;
const STAGES = ['starting', 'collecting', 'verifying', 'refused'] as const;

/** A view's rate is over this long, which takes in most phases between a camera's frames and a screen's. */
export const RATE_SECONDS = 1.5;
/** How many blocks, from the first that is wanted, a reply can speak of. */
export const WANTED_SPAN = 8 * BITMAP_BYTES;

/** A view's numbers in order, each with its bytes and the units that make 1. */
const MEASURES = [
  ['speed', 1, 1],
  ['columns', 1, 1],
  ['rows', 1, 1],
  ['seconds', 1, 50],
  ['bytesPerSecond', 4, 1],
  ['cameraFps', 1, 1],
  ['pixelsPerModule', 2, 100],
  ['white', 1, 255],
  ['clipped', 1, 255],
  ['softness', 1, 255],
] as const;
const MEASURE_BYTES = MEASURES.reduce((total, [, bytes]) => total + bytes, 0);
const FIELD_BYTES = 1 + SENDING_PREFIX_BYTES + MEASURE_BYTES + AIM_BYTES + 2 + 3 + BITMAP_BYTES;

/** The grid that the receiver is reading, for how many seconds it has been, and how well. */
export type View = Record<(typeof MEASURES)[number][0], number> & { aim: Aim | null };

/** How far the receiver has come with the parcel. */
export interface Holdings {
  /** It is `starting` until it has the manifest and the list of blocks. */
  stage: (typeof STAGES)[number];
  percent: number;
  /** While it is collecting: places in `blockOrder`, rising, and within WANTED_SPAN of the first. */
  wanted: number[];
}

export const NOTHING_HELD: Holdings = { stage: 'starting', percent: 0, wanted: [] };

export interface Reply extends Holdings {
  /** Changes with each reply, so that a screen that has frozen is not taken for an answer. */
  count: number;
  /** The start of the sending that it answers, in hex. Zeros until a beacon has been read. */
  sending: string;
  /** Null while it reads no codes. */
  view: View | null;
}

export function prefixOf(sending: string): string {
  return sending.padEnd(2 * SENDING_PREFIX_BYTES, '0').slice(0, 2 * SENDING_PREFIX_BYTES);
}

export function encodeReply({ count, sending, view, stage, percent, wanted }: Reply): Uint8Array {
  const [first = 0] = wanted;
  const bitmap = new Uint8Array(BITMAP_BYTES);
  for (const place of wanted) bitmap[(place - first) >> 3] |= 0x80 >> ((place - first) & 7);
  return sealMessage('reply', [
    uint(count % 256, 1),
    fromHex(prefixOf(sending)),
    ...MEASURES.map(([name, bytes, units]) =>
      uint(clamp(Math.round((view?.[name] || 0) * units), 0, 256 ** bytes - 1), bytes),
    ),
    encodeAim(view?.aim ?? null),
    Uint8Array.of(STAGES.indexOf(stage), percent),
    uint(first, 3),
    bitmap,
  ]);
}

export function decodeReply(code: Uint8Array): Reply | null {
  const reader = openMessage(code, 'reply', FIELD_BYTES);
  if (!reader) return null;
  const count = reader.uint(1, 'count');
  const sending = toHex(reader.bytes(SENDING_PREFIX_BYTES, 'sending'));
  const measures = MEASURES.map(([name, bytes, units]) => [name, reader.uint(bytes, name) / units]);
  const view: View = { ...Object.fromEntries(measures), aim: readAim(reader) };
  const stage = STAGES[reader.uint(1, 'stage')];
  const percent = reader.uint(1, 'percent');
  const first = reader.uint(3, 'first block');
  const bitmap = reader.bytes(BITMAP_BYTES, 'wanted blocks');
  if (!stage || percent > 100 || view.speed > MAX_SPEED) return null;
  const wanted = Array.from({ length: WANTED_SPAN }, (_, i) => i)
    .filter((i) => bitmap[i >> 3] & (0x80 >> (i & 7)))
    .map((i) => first + i);
  return { count, sending, view: view.speed > 0 ? view : null, stage, percent, wanted };
}
