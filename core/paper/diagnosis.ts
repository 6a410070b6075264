// Explains why few of a printed page's codes were read, from measurements of the image.
import { sum } from '../bytes.ts';
import { type LumaImage, type Reading, sideOf } from '../qr/image.ts';
import { plural } from '../text.ts';
import { type PageLabel, parsePaperCode } from './label.ts';
import { findLoneCodes, type LoneCodes } from './lone-codes.ts';
import {
  type CodeSample,
  mean,
  measurePage,
  type PageMeasure,
  thumbnailOf,
  variance,
} from './page-measure.ts';
import { DENSITIES, type Density, DPI } from './sheet.ts';

/** The width of a full page's grid, which is about the same at every density. */
const GRID_DOTS = 4335;
const WELL_READ = 0.8;
/** A scan with at least this fraction of the recommended resolution is not reported as too coarse. */
const DPI_TOLERANCE = 0.85;
const SCANNER_DPIS = [300, 400, 600, 1200];
/** Unread codes count as clustered if they border read ones less than this fraction as often as chance predicts. */
const CLUSTER_BORDER_FRACTION = 0.5;
const SCALED = { least: 0.85, most: 0.98 };
/** Limits on the fraction of the codes' area that is ink. A correct print has one half. */
const INK = { faint: 0.3, heavy: 0.66 };
const DITHERED_FRACTION = 0.02;
/** Modules that are fully resolved have a contrast of 1. Below this value they have blurred together. */
const RESOLVED_CONTRAST = 0.5;
/** Below this resolution, a standard page begins to lose codes. */
const LEAST_DPI = 180;
/** A key backup's code that is narrower than this has under three pixels for each module. */
const LEAST_CODE_PIXELS = 250;

function inkFractionOf({ sample: { data }, paperLevel }: CodeSample): number {
  const black = data.toSorted()[Math.floor(data.length / 200)];
  return (paperLevel - mean(data)) / (paperLevel - black);
}

function contrastOf({ sample: { data }, paperLevel }: CodeSample): number {
  return Math.sqrt(variance(data)) / (paperLevel - mean(data));
}

function describeDpi(dpi: number): string {
  return `about ${Math.round(dpi / 10) * 10} dpi`;
}

/** Dithering leaves single pixels, which printed modules never do at a usable resolution. */
function isDithered({ data, width }: LumaImage): boolean {
  let [extreme, lone] = [0, 0];
  for (let at = width; at < data.length - width; at++) {
    if (data[at] < 24 || data[at] > 231) extreme++;
    if ([-1, 1, -width, width].every((step) => Math.abs(data[at] - data[at + step]) > 128)) lone++;
  }
  return extreme > 0.95 * (data.length - 2 * width) && lone > DITHERED_FRACTION * data.length;
}

/** Whether the unread codes lie together, as after damage. Low resolution loses codes all over the page. */
function isLossClustered(labels: PageLabel[]): boolean {
  const [{ cells, columns }] = labels;
  const read = new Set(labels.map(({ cell }) => cell));
  const neighbours = Array.from({ length: cells }, (_, i) => i + 1).flatMap((cell) =>
    [cell % columns === 0 ? cells + 1 : cell + 1, cell + columns]
      .filter((other) => other <= cells)
      .map((other) => Number(read.has(cell) !== read.has(other))),
  );
  const fraction = read.size / cells;
  return sum(neighbours) < CLUSTER_BORDER_FRACTION * 2 * fraction * (1 - fraction) * neighbours.length;
}

/** `density` is null when no code has been read. */
function resolutionFault(page: PageMeasure | null, dpi: number, density: Density | null): string | null {
  const { standard, dense } = DENSITIES;
  const tooCoarse = `is too coarse to read: ${describeDpi(dpi)}; needs`;
  if (density) {
    const { scanDpi } = DENSITIES[density];
    return dpi < (density === 'standard' ? LEAST_DPI : DPI_TOLERANCE * scanDpi)
      ? `${tooCoarse} ${scanDpi}.`
      : null;
  }
  if (dpi < LEAST_DPI) return `${tooCoarse} ${standard.scanDpi}, or ${dense.scanDpi} for a dense page.`;
  return page && dpi < DPI_TOLERANCE * dense.scanDpi && contrastOf(page) < RESOLVED_CONTRAST
    ? `shows codes whose dots run together, at ${describeDpi(dpi)}. A dense page needs a scanner at ${dense.scanDpi} dpi. Any other is out of focus.`
    : null;
}

const DITHERED = 'is dithered into black and white dots, which breaks up the codes. Scan it again in grey.';

function inkFault(patch: CodeSample): string | null {
  const ink = inkFractionOf(patch);
  const covers = `ink covers ${Math.round(100 * ink)}% of its codes, where half is right`;
  if (ink > INK.heavy)
    return `is too dark: ${covers}. The ink has spread, or the scan is set too dark. Scan it lighter and in grey, or print at a lower density.`;
  return ink < INK.faint ? `is too faint: ${covers}. Scan it darker and in grey, or print it again.` : null;
}

function faultIn(page: PageMeasure | null, dpi: number, density: Density | null): string | null {
  if (page && isDithered(page.sample)) return DITHERED;
  const tooCoarse = resolutionFault(page, dpi, density);
  if (!page || (tooCoarse && (density || dpi < LEAST_DPI))) return tooCoarse;
  const fault = inkFault(page) ?? tooCoarse;
  if (fault) return fault;
  const scale = SCANNER_DPIS.map((usual) => dpi / usual).find(
    (each) => each > SCALED.least && each < SCALED.most,
  );
  if (
    page.isScan &&
    scale &&
    (density ? density !== 'standard' : dpi > DPI_TOLERANCE * DENSITIES.dense.scanDpi)
  )
    return `seems scaled to ${Math.round(100 * scale)}%, as by “fit to page”, which makes fine codes uneven. Print it at actual size.`;
  return null;
}

/** The printed size of lone codes is unknown, so this reports pixels rather than dpi. */
function diagnoseLoneCodes(found: LoneCodes): string {
  if (isDithered(found.sample)) return DITHERED;
  const seen = `shows what looks like ${plural(found.count, 'code')}, about ${Math.round(found.side / 10) * 10} pixels across, and none reads.`;
  if (found.side < LEAST_CODE_PIXELS)
    return `${seen} That is too coarse. Scan it at 300 dpi, or come closer.`;
  return (
    inkFault(found) ??
    (contrastOf(found) < RESOLVED_CONTRAST
      ? `${seen} The dots run together, so it is out of focus.`
      : `${seen} That is fine enough, so it is damaged, blurred, or not a QR code.`)
  );
}

/** Advice that follows the file's name. Null unless the image is a printed page with many unread codes. */
export function diagnosePage(image: LumaImage, { codes }: Reading): string | null {
  const printed = codes.flatMap((code) => {
    const parsed = parsePaperCode(code.bytes);
    return parsed ? { ...code, label: parsed.label, isDense: parsed.isDense } : [];
  });
  const [first] = printed;
  if (codes.length > 0 && (!first || printed.length > WELL_READ * first.label.cells)) return null;
  const thumbnail = thumbnailOf(image);
  const page = measurePage(image, thumbnail);
  if (first) {
    const { cells, columns } = first.label;
    const density = !first.isDense
      ? 'standard'
      : columns === DENSITIES.dense.grid.columns
        ? 'dense'
        : 'compact';
    // A code and the gap beside it take one column of the grid's width, which gives the resolution.
    const pitch =
      (sum(printed.map(({ corners }) => sideOf(corners))) / printed.length) * (1 + 4 / first.size);
    const dpi = (pitch * columns * DPI) / (GRID_DOTS + 24);
    const isDamaged =
      resolutionFault(page, dpi, density) !== null && isLossClustered(printed.map(({ label }) => label));
    return (
      (cells > 1 && !isDamaged && faultIn(page, dpi, density)) ||
      `gave ${printed.length} of its ${cells} codes, though it is fine enough. The rest are damaged, covered or out of the picture.`
    );
  }
  // A single large code would be measured as a page's grid, and give a wrong resolution.
  const lone = thumbnail && findLoneCodes(image, thumbnail);
  if (lone && (!page || lone.count === 1)) return diagnoseLoneCodes(lone);
  if (!page) return null;
  const dpi = (page.span * DPI) / GRID_DOTS;
  return (
    faultIn(page, dpi, null) ??
    `looks like a printed page of codes, and at ${describeDpi(dpi)} is fine enough, but none reads. It is blurred or damaged, or the print itself is not sharp: print the PDF at 600 dpi and actual size, and not as an image.`
  );
}
