import {
  distance,
  type FoundCode,
  isSamePlace,
  type LumaImage,
  type Point,
  type Quad,
  type Sighting,
  sideOf,
} from '../image.ts';
import { MAX_VERSION, sizeOf, versionOf } from '../template.ts';
import { Geometry } from './geometry.ts';
import { onAlignments, onFinders } from './marks.ts';
import { Sampler } from './sampler.ts';
import { type Optics, Tile } from './tile.ts';

const STILL: Point = { x: 0, y: 0 };
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
];
/** A tile that is covered for longer is placed again from its neighbours, or by a search. */
const MAX_FRAMES_UNSEEN = 8;
const MAX_FRAMES_UNREAD = 30;
const MAX_TILES = 1024;
const MIN_MODULE_PIXELS = 1.1;
/** With the wrong number of modules, few alignment patterns are where they should be. */
const MIN_ALIGNMENT_SHARE = 0.5;

/** Follows a set of codes through the frames of a film, and finds the rest of their grid. */
export class Tracker {
  tiles: Tile[] = [];
  private readonly sampler = new Sampler();
  private isThorough = false;

  /** Moves on to the next frame, and reads the tiles that are already known. */
  follow(image: LumaImage, isThorough: boolean): FoundCode[] {
    if (image.width !== this.sampler.width || image.height !== this.sampler.height) this.tiles = [];
    this.sampler.setImage(image);
    this.isThorough = isThorough;
    const codes: FoundCode[] = [];
    let motion = STILL;
    let farSearches = 3;
    for (const tile of this.tiles) {
      const before = tile.geometry.centre;
      const mayBeFar = motion === STILL && farSearches-- > 0;
      if (!tile.locate(motion, mayBeFar)) continue;
      const after = tile.geometry.centre;
      motion = { x: after.x - before.x, y: after.y - before.y };
      codes.push(...tile.read(isThorough));
    }
    this.tiles = this.tiles.filter(
      (tile) =>
        tile.framesUnseen <= MAX_FRAMES_UNSEEN && tile.framesUnread <= (tile.hasRead ? MAX_FRAMES_UNREAD : 3),
    );
    return codes;
  }

  /** The tiles that are in view but gave no code this frame. */
  get unread(): Sighting[] {
    return this.tiles
      .filter((tile) => tile.framesUnseen === 0 && tile.framesUnread > 0)
      .map(({ geometry: { corners, size } }) => ({ corners, size }));
  }

  /** Starts following a code that was seen some other way, and reads it if it can. */
  adopt({ corners, size }: Sighting): FoundCode[] {
    const here = this.tiles.filter((tile) => isSamePlace(tile.geometry.corners, corners));
    if (size < sizeOf(1) || here.some((tile) => tile.framesUnread === 0)) return [];
    const geometry = this.bestFit(corners, versionOf(size));
    if (!geometry) return [];
    const optics = this.tiles.find((other) => other.hasRead)?.optics ?? null;
    let tile = new Tile(this.sampler, geometry, optics);
    let codes = tile.read(true);
    if (codes.length === 0) {
      const mirrored = new Tile(this.sampler, geometry.transposed(), optics);
      codes = mirrored.read(false);
      if (codes.length > 0) tile = mirrored;
    }
    if (codes.length > 0 || !here.some((other) => other.framesUnseen === 0)) {
      this.tiles = [...this.tiles.filter((other) => !here.includes(other)), tile];
    }
    return codes;
  }

  private bestFit(corners: Quad, likelyVersion: number): Geometry | null {
    for (const version of [0, 1, -1]
      .map((step) => likelyVersion + step)
      .filter((v) => v >= 1 && v <= MAX_VERSION)) {
      const guess = Geometry.fromCorners(corners, sizeOf(version));
      const geometry = guess && onFinders(this.sampler, guess, false);
      if (geometry && onAlignments(this.sampler, geometry).share >= MIN_ALIGNMENT_SHARE) return geometry;
    }
    return null;
  }

  /** Looks beside each tile for another, for as long as that finds more. */
  grow(): FoundCode[] {
    const codes: FoundCode[] = [];
    // The list grows as it is walked.
    for (const tile of this.tiles) {
      if (tile.framesUnseen > 0 || this.tiles.length >= MAX_TILES) continue;
      for (const [columns, rows] of SIDES) {
        const { size } = tile.geometry;
        const beside = tile.geometry.pixelOf({ x: size * (0.5 + columns), y: size * (0.5 + rows) });
        if (this.isTaken(beside, tile.geometry)) continue;
        codes.push(...this.tryPlace(tile.geometry.neighbour(columns, rows), tile.optics));
      }
    }
    return codes;
  }

  private isTaken(centre: Point, like: Geometry): boolean {
    const reach = (like.size * like.modulePixels) / 2;
    return this.tiles.some((tile) => distance(tile.geometry.centre, centre) < reach);
  }

  private tryPlace(guess: Geometry | null, optics: Optics | null): FoundCode[] {
    const { width, height } = this.sampler;
    if (!guess || guess.modulePixels < MIN_MODULE_PIXELS) return [];
    const { centre, corners } = guess;
    const margin = 0.35 * sideOf(corners);
    if (Math.min(centre.x, centre.y, width - centre.x, height - centre.y) < margin) return [];
    const geometry = onFinders(this.sampler, guess, false);
    if (!geometry || this.isTaken(geometry.centre, geometry)) return [];
    const tile = new Tile(this.sampler, geometry, optics);
    this.tiles.push(tile);
    return tile.read(this.isThorough);
  }
}
