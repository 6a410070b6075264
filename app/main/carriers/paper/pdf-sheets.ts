import PDFDocument from 'pdfkit';
import { CONTENT_AREA, DPI, PAPERS, type Paper } from '../../../../core/paper/sheet.ts';
import type { Modules } from '../../../../core/qr/draw.ts';
import { escapeInvisible } from '../../../../core/text.ts';
import type { Sink } from '../../system/output.ts';
import { MONO_FONT, TEXT_FONT } from './fonts.ts';
import { fitTitle, fontPath } from './title.ts';

const POINTS_PER_DOT = 72 / DPI;
const TITLE_POINTS = 13;
const HEADER_POINTS = 7.5;
const CORNER_DOTS = 1650;
const LEADING = 1.18;
const PROSE_LEADING = 1.15;
const MONO_ADVANCE = 0.6;
/** Text that TEXT_FONT can show without any fallback font. */
const PLAIN = /^[ -~‘’“”]*$/;
/** Renderers ink every dot that a shape touches, so each shape is inset by this fraction of a module. */
const INSET = 0.004;
/** Ligatures would print `<=` as one sign, which could not be typed back. */
const NO_LIGATURES = { calt: false, liga: false } as unknown as PDFKit.Mixins.OpenTypeFeatures[];

interface LineStyle {
  points: number;
  isMono?: boolean;
  /** The line's left edge, or its right edge to align it right. */
  left?: number;
  right?: number;
}

export function lineDots(points: number): number {
  return (LEADING * points) / POINTS_PER_DOT;
}

export function monoCharacters(points: number): number {
  return Math.floor((CONTENT_AREA.width * POINTS_PER_DOT) / (MONO_ADVANCE * points));
}

/** Writes a PDF. Positions are in printer dots, from the top left of CONTENT_AREA. */
export class PdfSheets {
  private readonly document: PDFKit.PDFDocument;
  private readonly paper: { width: number; height: number };
  private readonly drawTitle: (x: number, y: number) => void;

  constructor(
    private readonly sink: Sink,
    paper: Paper,
    rawTitle: string,
  ) {
    const title = escapeInvisible(rawTitle);
    this.paper = PAPERS[paper];
    this.document = new PDFDocument({
      autoFirstPage: false,
      font: fontPath(TEXT_FONT),
      pdfVersion: '1.7',
      info: { Title: title, Creator: 'Aldis', Producer: 'Aldis' },
    });
    // Asks viewers to print at true size, which keeps each module on whole dots.
    const { _root: catalogue } = this.document as unknown as { _root: { data: Record<string, unknown> } };
    catalogue.data.ViewerPreferences = this.document.ref({ PrintScaling: 'None' });
    this.drawTitle = fitTitle(
      this.document,
      title,
      TITLE_POINTS,
      (CONTENT_AREA.width - CORNER_DOTS) * POINTS_PER_DOT,
    );
  }

  /** Starts a page with the title, `corner` to its right, and two lines beneath. `facts` may be in any script. */
  addPage(corner: string, [facts, signer]: [string, string]): void {
    const { width, height } = this.paper;
    this.flush();
    this.document.addPage({ size: [width * POINTS_PER_DOT, height * POINTS_PER_DOT], margin: 0 });
    this.drawTitle(...this.pointsAt(0, 80));
    this.line(corner, 80, { points: 11, right: CONTENT_AREA.width });
    this.prose(facts, 165, HEADER_POINTS);
    this.line(signer, 238, { points: HEADER_POINTS, isMono: true });
  }

  /** Draws one line of text, and shrinks it if it is too wide for the page. */
  line(text: string, baseline: number, { points, isMono, left = 0, right }: LineStyle): void {
    const { document } = this;
    const options = { lineBreak: false, baseline: 'alphabetic', features: NO_LIGATURES } as const;
    document.font(fontPath(isMono ? MONO_FONT : TEXT_FONT)).fontSize(points);
    const width = document.widthOfString(text, options) / POINTS_PER_DOT;
    if (width > CONTENT_AREA.width) document.fontSize((points * CONTENT_AREA.width) / width);
    document.text(text, ...this.pointsAt(right === undefined ? left : right - width, baseline), options);
  }

  /** Returns the last baseline. */
  lines(texts: string[], top: number, style: LineStyle): number {
    for (const [i, text] of texts.entries()) this.line(text, top + (i + 1) * lineDots(style.points), style);
    return top + texts.length * lineDots(style.points);
  }

  /** Draws text in any script, wrapped to the page's width. Returns the last baseline. */
  paragraph(text: string, top: number, points: number): number {
    const lines = [''];
    for (const word of text.split(' ')) {
      const longer = `${lines.at(-1)} ${word}`.trimStart();
      const width = this.document.font(fontPath(TEXT_FONT)).fontSize(points).widthOfString(longer);
      if (width <= CONTENT_AREA.width * POINTS_PER_DOT) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    const leading = PROSE_LEADING * lineDots(points);
    for (const [i, line] of lines.entries()) this.prose(line, top + (i + 1) * leading, points);
    return top + lines.length * leading;
  }

  private prose(text: string, baseline: number, points: number): void {
    if (PLAIN.test(text)) this.line(text, baseline, { points });
    else
      fitTitle(
        this.document,
        escapeInvisible(text),
        points,
        CONTENT_AREA.width * POINTS_PER_DOT,
      )(...this.pointsAt(0, baseline));
  }

  code({ size, data }: Modules, left: number, top: number, moduleDots: number): void {
    const scale = moduleDots * POINTS_PER_DOT;
    const [x, y] = this.pointsAt(left + INSET * moduleDots, top + INSET * moduleDots);
    const shortfall = String(1 - 2 * INSET).slice(1);
    let path = '';
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++) {
        const start = column;
        while (column < size && data[row * size + column]) column++;
        if (column > start)
          path += `${start} ${row} ${column - start - 1 || ''}${shortfall} ${shortfall} re\n`;
      }
    }
    // One fill for the whole code, since an anti-aliasing renderer would leave pale seams between separate fills.
    this.document.save().transform(scale, 0, 0, scale, x, y).addContent(`${path}f`).restore();
  }

  async end(): Promise<void> {
    this.document.end();
    for await (const chunk of this.document) this.sink.write(chunk);
  }

  private flush(): void {
    for (let chunk = this.document.read(); chunk; chunk = this.document.read()) this.sink.write(chunk);
  }

  private pointsAt(x: number, y: number): [number, number] {
    const { width, height } = this.paper;
    return [
      (((width - CONTENT_AREA.width) >> 1) + x) * POINTS_PER_DOT,
      (((height - CONTENT_AREA.height) >> 1) + y) * POINTS_PER_DOT,
    ];
  }
}
