// The label that precedes the packet in a screen code, and gives its place in the grid: docs/format.md, section 10.
import { concat } from '../bytes.ts';
import type { GridCell } from '../qr/assignment.ts';
import { MAX_SPEED, type SpeedName } from './speeds.ts';

const SCREEN_TAG = 0xae;
const FILM = 255;
/** Added to the speed's byte during a speed trial. */
const TRIAL = 64;
export const SCREEN_LABEL_BYTES = 7;

/** A label is not signed, and serves only tracking and advice. Nothing that is saved depends on it. */
export interface ScreenLabel extends GridCell {
  speed: SpeedName;
  /** Counts frames, modulo 256. */
  frame: number;
  /** The sender is stepping through the speeds, for the receiver to compare. */
  isTrial?: boolean;
}

/** A key that is the same for all codes of one layout at one speed. */
export function gridKey({ speed, columns, rows }: Pick<ScreenLabel, 'speed' | 'columns' | 'rows'>): string {
  return `screen ${speed} ${columns} ${rows}`;
}

export function labelForScreen(
  { speed, columns, rows, column, row, frame, isTrial }: ScreenLabel,
  packet: Uint8Array,
): Uint8Array {
  const speedByte = speed === 'film' ? FILM : speed + (isTrial ? TRIAL : 0);
  return concat([Uint8Array.of(SCREEN_TAG, speedByte, columns, rows, column, row, frame), packet]);
}

export function parseScreenCode(code: Uint8Array): { label: ScreenLabel; packet: Uint8Array } | null {
  const [tag, speed, columns, rows, column, row, frame] = code;
  if (
    tag !== SCREEN_TAG ||
    code.length <= SCREEN_LABEL_BYTES ||
    speed === 0 ||
    column >= columns ||
    row >= rows
  )
    return null;
  const isTrial = speed > TRIAL && speed <= TRIAL + MAX_SPEED;
  const name = speed === FILM ? 'film' : Math.min(speed - (isTrial ? TRIAL : 0), MAX_SPEED);
  const label: ScreenLabel = { speed: name, columns, rows, column, row, frame, ...(isTrial && { isTrial }) };
  return { label, packet: code.subarray(SCREEN_LABEL_BYTES) };
}
