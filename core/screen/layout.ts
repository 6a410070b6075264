import { AldisError } from '../errors.ts';
import { PACKET_OVERHEAD, SHARED_SYMBOL_SIZE, symbolsThatFit } from '../parcel/packet.ts';
import { QUIET_MODULES, sizeOfVersion } from '../qr/dimensions.ts';
import { byteCapacity, type CorrectionLevel, versionFor } from '../qr/template.ts';
import { SCREEN_LABEL_BYTES } from './label.ts';
import { type SpeedName, speedOf } from './speeds.ts';

/** The fountain makes up for lost codes more cheaply than stronger correction would. */
export const SCREEN_LEVEL: CorrectionLevel = 'L';
/** The smallest code that holds a packet. */
const SMALLEST_VERSION = 5;
/** One-pixel modules stay at one pixel until the screen is this fraction larger than 1920×1080. */
const ONE_PIXEL_SLACK = 0.25;
const MAX_TILES_ACROSS = 32;

/** In device pixels. */
export interface ScreenSize {
  width: number;
  height: number;
}

export interface Layout {
  speed: SpeedName;
  fps: number;
  version: number;
  columns: number;
  rows: number;
  modulePixels: number;
  symbolsPerCode: number;
  /** The whole parcel is in one code, so nothing moves. */
  isStill: boolean;
}

export interface ParcelSize {
  symbols: number;
  /** The parcel's content is inside its manifest, so one still code may hold it. */
  isTiny: boolean;
}

/** A size that always gives an animated layout, for face to face, where beacons must be shown. */
export const NEVER_STILL: ParcelSize = { symbols: 0, isTiny: false };

/** Modules across a row of tiles. Neighbours share the quiet zone between them. */
export function gridModules(version: number, tiles: number): number {
  return tiles * (sizeOfVersion(version) + QUIET_MODULES) + QUIET_MODULES;
}

function tilesAcross(version: number, modules: number): number {
  return Math.min(
    Math.floor((modules - QUIET_MODULES) / (sizeOfVersion(version) + QUIET_MODULES)),
    MAX_TILES_ACROSS,
  );
}

export function symbolsPerFrame({ columns, rows, symbolsPerCode }: Layout): number {
  return columns * rows * symbolsPerCode;
}

export function bytesPerSecond(layout: Layout): number {
  return symbolsPerFrame(layout) * SHARED_SYMBOL_SIZE * layout.fps;
}

/** A speed's preferred screen pixels per module, and the fewest that it may use in a small space. */
function modulePixelsFor(
  speed: SpeedName,
  { width, height }: ScreenSize,
): { wanted: number; fewest: number } {
  const { modulePixels, isCaptured } = speedOf(speed);
  // A camera frames the whole screen, so modules scale with the screen's resolution.
  const scale = isCaptured ? 1 : Math.min(Math.max(width, height) / 1920, Math.min(width, height) / 1080);
  const fewest = Math.min(modulePixels, 2);
  const scaled = modulePixels === 1 ? Math.ceil(scale - ONE_PIXEL_SLACK) : Math.round(modulePixels * scale);
  return { wanted: Math.max(scaled, fewest), fewest };
}

/** The grid that carries the most in `room`, a part of the screen, on whole pixels and with no code cut off. */
export function layoutFor(speed: SpeedName, screen: ScreenSize, load: ParcelSize, room = screen): Layout {
  const { width, height } = room;
  const { wanted, fewest } = modulePixelsFor(speed, screen);
  for (let pixels = wanted; pixels >= fewest; pixels--) {
    const layout = layoutInModules(speed, Math.floor(width / pixels), Math.floor(height / pixels), load);
    if (!layout) continue;
    const { version, columns, rows } = layout;
    const largest = Math.min(width / gridModules(version, columns), height / gridModules(version, rows));
    return { ...layout, modulePixels: Math.floor(largest) };
  }
  const least = gridModules(SMALLEST_VERSION, 1) * fewest;
  throw new AldisError('usage', `${width}×${height} is too small for a code, which needs ${least}×${least}.`);
}

/** The layout for a space measured in modules, as a terminal is. Null when no code fits. */
export function layoutInModules(
  speed: SpeedName,
  across: number,
  down: number,
  load: ParcelSize,
): Layout | null {
  const { fps, versions } = speedOf(speed);
  const grid = (version: number, mostTiles: number): Layout => ({
    speed,
    fps,
    version,
    columns: Math.min(tilesAcross(version, across), mostTiles),
    rows: Math.min(tilesAcross(version, down), mostTiles),
    modulePixels: 1,
    symbolsPerCode: symbolsThatFit(byteCapacity(version, SCREEN_LEVEL) - SCREEN_LABEL_BYTES),
    isStill: false,
  });
  const fits = (layout: Layout): boolean => layout.columns > 0 && layout.rows > 0;

  const stillBytes = SCREEN_LABEL_BYTES + PACKET_OVERHEAD + load.symbols * SHARED_SYMBOL_SIZE;
  const stillVersion = load.isTiny ? versionFor(stillBytes, SCREEN_LEVEL) : null;
  const still = stillVersion ? grid(stillVersion, 1) : null;
  if (still && fits(still)) return { ...still, symbolsPerCode: load.symbols, isStill: true };

  let best: Layout | null = null;
  // Versions below the speed's range are a last resort for a small space.
  for (let version = versions[1]; version >= (best ? versions[0] : SMALLEST_VERSION); version--) {
    const layout = grid(version, speed === 1 ? 1 : MAX_TILES_ACROSS);
    if (fits(layout) && (!best || symbolsPerFrame(layout) >= symbolsPerFrame(best))) best = layout;
  }
  return best;
}

/** The fraction of the bytes shown that a well-aimed camera typically turns into progress. */
const TYPICAL_YIELD = 0.8;

export function expectedSeconds(layout: Layout, { symbols }: ParcelSize): number {
  return layout.isStill ? 0 : symbols / (symbolsPerFrame(layout) * layout.fps * TYPICAL_YIELD);
}

/** A recording lasts this many times as long as a good camera needs, plus one second. */
const RECORDING_MARGIN = 1.5;

export function secondsToRecord(layout: Layout, load: ParcelSize): number {
  return RECORDING_MARGIN * expectedSeconds(layout, load) + 1;
}

/** Whether a typical camera could receive the parcel from this many frames. */
export function hasEnoughFrames(frames: number, layout: Layout, load: ParcelSize): boolean {
  return frames / layout.fps >= expectedSeconds(layout, load);
}
