// The one reader for cameras, films and paper. zxing finds a way in, and the tracker does the rest.
import type { ReaderOptions } from 'zxing-wasm/reader';
import { equalBytes, sum } from '../bytes.ts';
import { placeOfCode } from '../codes.ts';
import { crop, magnify, type Region, shrink, within } from './enhance.ts';
import { gapsAmong } from './gaps.ts';
import {
  centreOf,
  type FoundCode,
  isSamePlace,
  type LumaImage,
  mapQuad,
  type Point,
  type Reading,
  type Sighting,
  sideOf,
} from './image.ts';
import { Tracker } from './tracking/tracker.ts';
import { readWithZxing } from './zxing.ts';

/** A square this size holds a whole code of a fine grid, wherever it falls. */
const MAGNIFIED_PIXELS = 560;
const MAGNIFIED_SHARPENING = 0.8;
/** Where to magnify, as shares of the image, taken in turn. */
const SPOTS: Point[] = [
  [0.5, 0.5],
  [0.3, 0.35],
  [0.7, 0.65],
  [0.7, 0.35],
  [0.3, 0.65],
].map(([x, y]) => ({ x, y }));
/** A grid that has given no code for this many frames is searched for again. */
const PATIENCE_FRAMES = 4;
const MAX_UNREAD_SEEDS = { frame: 6, still: 200 };
/** Above this, searching the whole of a still is slow enough to try its middle first. */
const LARGE_PIXELS = 5_000_000;
/** With this much of the image covered by whole grids, there is no room for another page. */
const COVERED_SHARE = 0.4;
const MAX_GAP_RETRIES = 24;

function squareAround(centre: Point, side: number): Region {
  return { left: centre.x - side / 2, top: centre.y - side / 2, width: side, height: side };
}

/** The codes found so far in one image, and the ways of finding more. */
class Search {
  readonly codes: FoundCode[] = [];
  private readonly image: LumaImage;
  private readonly tracker: Tracker;
  private unreadSeedsLeft: number;

  constructor(image: LumaImage, tracker: Tracker, kind: 'frame' | 'still') {
    this.image = image;
    this.tracker = tracker;
    this.unreadSeedsLeft = MAX_UNREAD_SEEDS[kind];
    this.add(tracker.follow(image, kind === 'still'));
  }

  get reading(): Reading {
    const { image, codes } = this;
    const unread = this.tracker.unread.filter(
      ({ corners }) => !codes.some((code) => isSamePlace(code.corners, corners)),
    );
    return { width: image.width, height: image.height, codes, unread };
  }

  add(codes: readonly FoundCode[]): void {
    for (const code of codes) {
      if (
        !this.codes.some(
          (other) => isSamePlace(other.corners, code.corners) && equalBytes(other.bytes, code.bytes),
        )
      )
        this.codes.push(code);
    }
  }

  whole(options: ReaderOptions, shrinking = 1): Promise<void> {
    return this.scan(
      shrinking > 1 ? shrink(this.image, shrinking) : this.image,
      { left: 0, top: 0 },
      shrinking,
      options,
    );
  }

  part(wanted: Region, options: ReaderOptions & { magnified?: boolean } = {}): Promise<void> {
    const region = within(this.image, wanted);
    const part = crop(this.image, region);
    const { magnified, ...rest } = options;
    return this.scan(magnified ? magnify(part, MAGNIFIED_SHARPENING) : part, region, magnified ? 0.5 : 1, {
      tryDownscale: false,
      ...rest,
    });
  }

  closely({ x, y }: Point, side = MAGNIFIED_PIXELS): Promise<void> {
    return this.part(squareAround({ x: x * this.image.width, y: y * this.image.height }, side), {
      magnified: true,
    });
  }

  private async scan(
    view: LumaImage,
    { left, top }: Pick<Region, 'left' | 'top'>,
    scale: number,
    options: ReaderOptions,
  ): Promise<void> {
    const { codes, unread } = await readWithZxing(view, options);
    const placed = <T extends Sighting>(sighting: T): T => ({
      ...sighting,
      corners: mapQuad(sighting.corners, ({ x, y }) => ({ x: left + x * scale, y: top + y * scale })),
    });
    for (const code of codes.map(placed)) this.add([...this.tracker.adopt(code), code]);
    this.add(this.tracker.grow());
    // Most of these are chance triples of finder patterns, which straddle codes that are already known.
    const known = [...this.codes, ...this.tracker.unread];
    const fresh = unread
      .map(placed)
      .filter(({ corners }) => !known.some((other) => isSamePlace(other.corners, corners)));
    for (const sighting of fresh) if (this.unreadSeedsLeft-- > 0) this.add(this.tracker.adopt(sighting));
    if (fresh.length > 0) this.add(this.tracker.grow());
  }
}

export class CodeReader {
  private readonly tracker = new Tracker();
  private framesSinceGrid = Number.POSITIVE_INFINITY;
  private gridCells = 0;
  private searches = 0;
  private isGridFine = false;

  /** Give it the frames of one film in order: each prepares it for the next. */
  async readFrame(image: LumaImage): Promise<Reading> {
    const { tracker } = this;
    const search = new Search(image, tracker, 'frame');
    const isInView = tracker.tiles.some((tile) => tile.framesUnseen === 0);
    this.framesSinceGrid++;
    this.noteGrid(search.codes);
    // A grid's labels say how many codes there are. Other people's codes may turn up anywhere, any time.
    if (isInView && this.framesSinceGrid < PATIENCE_FRAMES) {
      if (!tracker.holds(this.gridCells)) search.add(tracker.grow());
      return search.reading;
    }
    const spot = SPOTS[this.searches++ % SPOTS.length];
    const ways = [() => search.whole({ tryDownscale: this.searches % 2 === 0 }), () => search.closely(spot)];
    for (const way of this.isGridFine ? ways.reverse() : ways) {
      await way();
      if (search.codes.length > 0) break;
    }
    this.noteGrid(search.codes);
    return search.reading;
  }

  /** Tries much harder than `readFrame`, and forgets the image before. */
  async readStill(image: LumaImage): Promise<Reading> {
    const { tracker } = this;
    tracker.tiles = [];
    const search = new Search(image, tracker, 'still');
    const { codes } = search;
    const { width, height } = image;
    const pixels = width * height;
    const isCovered = (): boolean =>
      codes.every((code) => placeOfCode(code.bytes)) &&
      sum(codes.map(({ corners }) => sideOf(corners) ** 2)) > COVERED_SHARE * pixels;

    const middle = squareAround({ x: width / 2, y: height / 2 }, Math.sqrt(pixels) / 3.5);
    if (pixels > LARGE_PIXELS) await search.part(middle);
    if (pixels > LARGE_PIXELS && codes.length === 0)
      await search.closely(SPOTS[0], Math.min(middle.width, 2 * MAGNIFIED_PIXELS));
    if (!isCovered()) await search.whole({ tryInvert: pixels < LARGE_PIXELS });
    const side = pixels > LARGE_PIXELS ? 1.5 * MAGNIFIED_PIXELS : MAGNIFIED_PIXELS;
    for (const spot of SPOTS) {
      // Fine codes, of which zxing has read none, or of which a second page may be in the picture.
      if (codes.length === 0 || (!isCovered() && isFine(codes[0]))) await search.closely(spot, side);
    }
    if (codes.length === 0)
      await search.whole(
        { binarizer: 'GlobalHistogram', tryInvert: true },
        Math.ceil(Math.sqrt(pixels / 2e6)),
      );

    for (const gap of gapsAmong(codes, image)) search.add(tracker.adopt(gap));
    for (const gap of gapsAmong(codes, image).slice(0, MAX_GAP_RETRIES)) {
      const region = squareAround(centreOf(gap.corners), 1.5 * sideOf(gap.corners));
      const before = codes.length;
      for (const options of [
        {},
        { binarizer: 'GlobalHistogram' as const },
        ...(isFine(gap) ? [{ magnified: true }] : []),
      ]) {
        if (codes.length === before) await search.part(region, options);
      }
    }
    const gaps = gapsAmong(codes, image);
    return gaps.length > 0 ? { ...search.reading, unread: gaps } : search.reading;
  }

  private noteGrid(codes: readonly FoundCode[]): void {
    const place = codes.length > 0 && placeOfCode(codes[0].bytes);
    if (!place) return;
    this.framesSinceGrid = 0;
    this.gridCells = place.cells;
    this.isGridFine = isFine(codes[0]);
  }
}

/** Too fine for zxing to read unaided. */
function isFine({ corners, size }: Sighting): boolean {
  return sideOf(corners) / size < 2.4;
}
