// What a screen code says about its place, ahead of its packet: docs/format.md, section 10.
import { concat } from '../bytes.ts';
import { MAX_SPEED } from './speeds.ts';

const SCREEN_TAG = 0xae;
export const SCREEN_LABEL_BYTES = 7;

/** It serves the receiver's aim and advice only. Nothing that is saved depends on it. */
export interface ScreenLabel {
  speed: number;
  columns: number;
  rows: number;
  column: number;
  row: number;
  /** Counts frames, modulo 256. */
  frame: number;
}

export function labelForScreen(
  { speed, columns, rows, column, row, frame }: ScreenLabel,
  packet: Uint8Array,
): Uint8Array {
  return concat([Uint8Array.of(SCREEN_TAG, speed, columns, rows, column, row, frame), packet]);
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
  const label = { speed: Math.min(speed, MAX_SPEED), columns, rows, column, row, frame };
  return { label, packet: code.subarray(SCREEN_LABEL_BYTES) };
}
