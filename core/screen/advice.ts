// The sender cannot hear the receiver, so the receiver tells the person what to change.

import { sum } from '../bytes.ts';
import { parsePaperCode } from '../paper/label.ts';
import { type Quad, type Reading, sideOf } from '../qr/image.ts';
import { parseScreenCode, type ScreenLabel } from './label.ts';
import { MAX_SPEED, speedOf } from './speeds.ts';

const WINDOW_SECONDS = 2;
/** Camera pixels per module below which the reader starts to lose codes. */
const NEEDED_PIXELS_PER_MODULE = 1.6;

export interface Advice {
  tone: 'waiting' | 'problem' | 'good';
  text: string;
}

interface Sighting {
  label: ScreenLabel;
  corners: Quad;
  size: number;
}

interface Observation {
  seconds: number;
  width: number;
  height: number;
  sightings: Sighting[];
  otherCodes: number;
  printedCodes: number;
  unread: number;
}

const problem = (text: string): Advice => ({ tone: 'problem', text });

export class Advisor {
  private recent: Observation[] = [];

  observe({ width, height, codes, unread }: Reading, seconds: number): void {
    const sightings = codes.flatMap(({ bytes, corners, size }) => {
      const label = parseScreenCode(bytes)?.label;
      return label ? [{ label, corners, size }] : [];
    });
    this.recent = this.recent.filter((earlier) => seconds - earlier.seconds < WINDOW_SECONDS);
    this.recent.push({
      seconds,
      width,
      height,
      sightings,
      otherCodes: codes.length - sightings.length,
      printedCodes: codes.filter((code) => parsePaperCode(code.bytes)).length,
      unread: unread.length,
    });
  }

  /** `knowsForeign`: other codes have turned out to be a format that Aldis reads. */
  advise(knowsForeign = false): Advice {
    const all = this.recent.flatMap((observation) => observation.sightings);
    if (all.length === 0) return this.adviseWithoutCodes(knowsForeign);
    const { speed, columns, rows } = all[all.length - 1].label;
    const isCurrent = ({ label }: Sighting): boolean =>
      label.speed === speed && label.columns === columns && label.rows === rows;
    const sightings = all.filter(isCurrent);
    const { width, height, seconds } = this.recent[this.recent.length - 1];
    const span =
      seconds -
      (this.recent.find((observation) => observation.sightings.some(isCurrent))?.seconds ?? seconds);
    if (span < WINDOW_SECONDS / 2) return { tone: 'good', text: 'Reading.' };

    const distinct = (key: (label: ScreenLabel) => unknown): number =>
      new Set(sightings.map(({ label }) => key(label))).size;
    const share =
      distinct(({ frame, column, row }) => `${frame} ${column} ${row}`) /
      (span * speedOf(speed).fps * columns * rows);
    const side = sum(sightings.map(({ corners }) => sideOf(corners))) / sightings.length;
    const fill = Math.max(
      (Math.max(columns, rows) * side) / Math.max(width, height),
      (Math.min(columns, rows) * side) / Math.min(width, height),
    );
    const isCutOff = distinct((label) => label.column) < columns || distinct((label) => label.row) < rows;
    const touchesEdge = sightings.some(({ corners }) =>
      corners.some(({ x, y }) => Math.min(x, y, width - x, height - y) < side),
    );

    if (isCutOff && touchesEdge && fill > 0.85) return problem('Move back: some codes are out of view.');
    if (share < 0.6 && fill < 0.6) return problem('Move closer, until the codes fill the picture.');
    if (isCutOff && touchesEdge) return problem('Centre the screen: some codes are out of view.');
    if (share < 0.4) {
      return problem(
        speed > 1
          ? `Many codes are missed. Hold steady, or ask the sender for speed ${speed - 1}.`
          : 'Many codes are missed. Hold steady and avoid glare.',
      );
    }
    if (distinct(({ column, row }) => `${column} ${row}`) < columns * rows)
      return problem('Some codes never read. Tilt the screen away from glare.');

    const cameraPixelsPerScreenPixel = side / sightings[0].size / speedOf(speed).modulePixels;
    let fastest = speed;
    while (
      share > 0.7 &&
      fastest < MAX_SPEED &&
      speedOf(fastest + 1).modulePixels * cameraPixelsPerScreenPixel >= NEEDED_PIXELS_PER_MODULE
    )
      fastest++;
    return {
      tone: 'good',
      text:
        fastest > speed
          ? `Reading well. The sender can go up to speed ${fastest}.`
          : 'Reading well. Hold it there.',
    };
  }

  private adviseWithoutCodes(knowsForeign: boolean): Advice {
    if (this.recent.some((observation) => observation.printedCodes > 0)) {
      return {
        tone: 'good',
        text: 'Reading a page. Move it slowly, until every code on it has been in view.',
      };
    }
    if (this.recent.some((observation) => observation.otherCodes > 0)) {
      if (knowsForeign) return { tone: 'good', text: 'Reading another tool’s codes.' };
      return problem('These QR codes were not made by Aldis, so they are ignored.');
    }
    if (this.recent.filter((observation) => observation.unread > 0).length > this.recent.length / 4) {
      return problem('The codes are too fine to read. Move closer, or ask the sender for a lower speed.');
    }
    return {
      tone: 'waiting',
      text: 'Point the camera at the sender’s screen or a printed page, so that it just fills the picture.',
    };
  }
}
