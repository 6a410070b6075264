import { AldisError } from '../errors.ts';
import { PACKET_OVERHEAD, SHARED_SYMBOL_SIZE, symbolsThatFit } from '../parcel/packet.ts';
import { byteCapacity, QUIET_MODULES, sizeOf, versionFor } from '../qr/template.ts';
import { SCREEN_LABEL_BYTES } from './label.ts';
import { speedOf } from './speeds.ts';

export const SCREEN_LEVEL = 'L';
/** The smallest code that holds a packet. */
const SMALLEST_VERSION = 5;
const SMALLEST_MODULE_PIXELS = 2;
const MAX_TILES_ACROSS = 32;

/** In device pixels. */
export interface ScreenSize {
  width: number;
  height: number;
}

export interface Layout {
  speed: number;
  fps: number;
  version: number;
  columns: number;
  rows: number;
  modulePixels: number;
  symbolsPerCode: number;
  /** The whole parcel is in one code, so nothing moves. */
  isStill: boolean;
}

/** How much a parcel has to send. */
export interface Load {
  symbols: number;
  /** The parcel rides inside its manifest. */
  isTiny: boolean;
}

/** Modules across a row of tiles. Neighbours share the quiet zone between them. */
export function gridModules(version: number, tiles: number): number {
  return tiles * (sizeOf(version) + QUIET_MODULES) + QUIET_MODULES;
}

function tilesAcross(version: number, modules: number): number {
  return Math.min(
    Math.floor((modules - QUIET_MODULES) / (sizeOf(version) + QUIET_MODULES)),
    MAX_TILES_ACROSS,
  );
}

function symbolsPerFrame({ columns, rows, symbolsPerCode }: Layout): number {
  return columns * rows * symbolsPerCode;
}

/** The grid that carries the most in this space, on whole pixels and with no code cut off. */
export function layoutFor(speed: number, size: ScreenSize, load: Load): Layout {
  const { width, height } = size;
  // A camera frames the whole screen, so what matters is a module's share of it.
  const scale = Math.min(Math.max(width, height) / 1920, Math.min(width, height) / 1080);
  const wanted = Math.max(Math.round(speedOf(speed).modulePixels * scale), SMALLEST_MODULE_PIXELS);
  for (let pixels = wanted; pixels >= SMALLEST_MODULE_PIXELS; pixels--) {
    const layout = layoutInModules(speed, Math.floor(width / pixels), Math.floor(height / pixels), load);
    if (!layout) continue;
    const { version, columns, rows } = layout;
    const largest = Math.min(width / gridModules(version, columns), height / gridModules(version, rows));
    return { ...layout, modulePixels: Math.floor(largest) };
  }
  const least = gridModules(SMALLEST_VERSION, 1) * SMALLEST_MODULE_PIXELS;
  throw new AldisError('usage', `${width}×${height} is too small for a code, which needs ${least}×${least}.`);
}

/** The layout for a space measured in modules, as a terminal is. Null when no code fits. */
export function layoutInModules(speed: number, across: number, down: number, load: Load): Layout | null {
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

/** The share of what a screen offers that a well-aimed camera typically turns into progress. */
const TYPICAL_YIELD = 0.8;

export function expectedSeconds(layout: Layout, { symbols }: Load): number {
  return layout.isStill ? 0 : symbols / (symbolsPerFrame(layout) * layout.fps * TYPICAL_YIELD);
}
