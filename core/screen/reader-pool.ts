import { clamp } from '../bytes.ts';
import { type TileAssignment, WHOLE_FRAME } from '../qr/assignment.ts';
import type { FoundCode, Reading } from '../qr/image.ts';
import { gridKey, parseScreenCode } from './label.ts';

/** With fewer cells for each reader, passing the frame to another reader costs more than it saves. */
const MIN_CELLS_EACH = 5;
/** How long a seed and a grid stay valid, in frames that gave no screen code. */
const SEED_VALID_FRAMES = 1;
const GRID_VALID_FRAMES = 12;
/** One frame may queue behind the current one, because a busy caller learns late that a reader is free. */
const MAX_LIVE_LOAD = 2;
const MAX_READERS = 8;

interface PooledReader<Image> {
  /** How many frames the reader is reading or has queued. */
  readonly load: number;
  read(frame: Image, assignment: TileAssignment): Promise<Reading>;
}

interface PoolReading extends Reading {
  /** The fraction of the frame's tiles that were skipped because their readers were busy. */
  skipped: number;
}

/** With `hasDecoder`, one core is left for decoding the video. */
export function readerCount(cores: number, hasDecoder = true): number {
  return clamp(cores - Number(hasDecoder), 1, MAX_READERS);
}

/** Divides each frame's tiles among readers. A reader keeps its tiles, since blends are decoded across frames. */
export class ReaderPool<Image> {
  private latest: { seed: FoundCode; grid: string; count: number } | null = null;
  private emptyFrames = 0;

  constructor(private readonly readers: readonly PooledReader<Image>[]) {}

  /** Reads the whole frame, queueing it if readers are busy. This suits a film. */
  read(frame: Image): Promise<PoolReading> {
    return this.distribute(frame, this.assignments());
  }

  /** Reads only the tiles whose readers are free, which suits a live camera. Null if every reader is busy. */
  readIfFree(frame: Image): Promise<PoolReading> | null {
    const free = this.assignments().filter(({ index }) => this.readers[index].load < MAX_LIVE_LOAD);
    return free.length > 0 ? this.distribute(frame, free) : null;
  }

  private assignments(): TileAssignment[] {
    if (!this.latest || this.latest.count === 1 || this.emptyFrames > GRID_VALID_FRAMES) return [WHOLE_FRAME];
    const { corners, size } = this.latest.seed;
    const { grid, count } = this.latest;
    const seed = this.emptyFrames > SEED_VALID_FRAMES ? null : { corners, size };
    return Array.from({ length: count }, (_, index) => ({ index, count, grid, seed }));
  }

  private async distribute(frame: Image, assignments: TileAssignment[]): Promise<PoolReading> {
    const parts = await Promise.all(
      assignments.map((assignment) => this.readers[assignment.index].read(frame, assignment)),
    );
    const codes = parts.flatMap((part) => part.codes);
    this.recordSeed(codes);
    const fullest = parts.reduce((a, b) =>
      b.codes.length + b.unread.length > a.codes.length + a.unread.length ? b : a,
    );
    return {
      ...fullest,
      codes,
      unread: parts.flatMap((part) => part.unread),
      skipped: 1 - parts.length / assignments[0].count,
    };
  }

  private recordSeed(codes: FoundCode[]): void {
    const seed = codes[codes.length >> 1];
    const label = seed && parseScreenCode(seed.bytes)?.label;
    this.emptyFrames = label ? 0 : this.emptyFrames + 1;
    if (!label) return;
    const { columns, rows } = label;
    const count = Math.max(1, Math.min(this.readers.length, Math.floor((columns * rows) / MIN_CELLS_EACH)));
    this.latest = { seed, grid: gridKey(label), count };
  }
}
