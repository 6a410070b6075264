// The receiver's message to the sender, which is not signed: docs/format.md, section 15.
import { clamp, fromHex, toHex, uint } from '../bytes.ts';
import { MAX_SPEED } from '../screen/speeds.ts';
import { AIM_BYTES, type Aim, encodeAim, readAim } from './aim.ts';
import { decodeMessage, encodeMessage } from './message.ts';

const SENDING_PREFIX_BYTES = 4;
const BITMAP_BYTES = 60;
const STAGES = ['starting', 'collecting', 'verifying', 'refused'] as const;

/** The window for a reported rate. It covers most phases between a camera's frames and a screen's. */
export const RATE_SECONDS = 1.5;
/** How many blocks a reply's bitmap covers, starting from the first wanted block. */
export const WANTED_SPAN = 8 * BITMAP_BYTES;

/** A report's numeric fields in wire order: the name, the size in bytes, and the fixed-point scale. */
const REPORT_FIELDS = [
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
const REPORT_BYTES = REPORT_FIELDS.reduce((total, [, bytes]) => total + bytes, 0);
const FIELD_BYTES = 1 + SENDING_PREFIX_BYTES + REPORT_BYTES + AIM_BYTES + 2 + 3 + BITMAP_BYTES;

/** Which grid the receiver is reading, for how many seconds, and how well. */
export type ReceptionReport = Record<(typeof REPORT_FIELDS)[number][0], number> & { aim: Aim | null };

export interface ReceiveProgress {
  /** The stage is `starting` until the receiver has the manifest and the list of blocks. */
  stage: (typeof STAGES)[number];
  percent: number;
  /** The missing blocks, as ascending indices into `blockOrder`, all within WANTED_SPAN of the first. */
  wanted: number[];
}

export const NO_PROGRESS: ReceiveProgress = { stage: 'starting', percent: 0, wanted: [] };

export interface Reply extends ReceiveProgress {
  /** Changes with each reply, so that the sender can tell a frozen screen from a live one. */
  count: number;
  /** The first bytes of the sending's id, in hex. Zeros until the receiver has read a beacon. */
  sending: string;
  /** Null while the receiver reads no codes. */
  report: ReceptionReport | null;
}

export function sendingPrefix(sending: string): string {
  return sending.padEnd(2 * SENDING_PREFIX_BYTES, '0').slice(0, 2 * SENDING_PREFIX_BYTES);
}

export function encodeReply({ count, sending, report, stage, percent, wanted }: Reply): Uint8Array {
  const [first = 0] = wanted;
  const bitmap = new Uint8Array(BITMAP_BYTES);
  for (const place of wanted) bitmap[(place - first) >> 3] |= 0x80 >> ((place - first) & 7);
  return encodeMessage('reply', [
    uint(count % 256, 1),
    fromHex(sendingPrefix(sending)),
    ...REPORT_FIELDS.map(([name, bytes, units]) =>
      uint(clamp(Math.round((report?.[name] || 0) * units), 0, 256 ** bytes - 1), bytes),
    ),
    encodeAim(report?.aim ?? null),
    Uint8Array.of(STAGES.indexOf(stage), percent),
    uint(first, 3),
    bitmap,
  ]);
}

export function decodeReply(code: Uint8Array): Reply | null {
  const reader = decodeMessage(code, 'reply', FIELD_BYTES);
  if (!reader) return null;
  const count = reader.uint(1, 'count');
  const sending = toHex(reader.bytes(SENDING_PREFIX_BYTES, 'sending'));
  const fields = REPORT_FIELDS.map(([name, bytes, units]) => [name, reader.uint(bytes, name) / units]);
  const report: ReceptionReport = { ...Object.fromEntries(fields), aim: readAim(reader) };
  const stage = STAGES[reader.uint(1, 'stage')];
  const percent = reader.uint(1, 'percent');
  const first = reader.uint(3, 'first block');
  const bitmap = reader.bytes(BITMAP_BYTES, 'wanted blocks');
  if (!stage || percent > 100 || report.speed > MAX_SPEED) return null;
  const wanted = Array.from({ length: WANTED_SPAN }, (_, i) => i)
    .filter((i) => bitmap[i >> 3] & (0x80 >> (i & 7)))
    .map((i) => first + i);
  return { count, sending, report: report.speed > 0 ? report : null, stage, percent, wanted };
}
