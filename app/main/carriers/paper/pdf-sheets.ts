import PDFDocument from 'pdfkit';
import { CONTENT, DPI, HEADER_HEIGHT, PAPERS, type Paper } from '../../../../core/paper/sheet.ts';
import type { Modules } from '../../../../core/qr/draw.ts';
import { escapeInvisible } from '../../../../core/text.ts';
import type { Sink } from '../../system/output.ts';
import { MONO_FONT, TEXT_FONT } from './fonts.ts';
import { fitTitle, fontPath } from './title.ts';

const POINTS_PER_DOT = 72 / DPI;
const TITLE_POINTS = 13;
const CORNER_DOTS = 1150;
/** Renderers ink every dot that a shape touches, so each is drawn a hair inside its dots. In modules. */
const INSET = 0.004;
/** Ligatures would print `<=` as one sign, which could not be typed back. */
const NO_LIGATURES = { calt: false, liga: false } as unknown as PDFKit.Mixins.OpenTypeFeatures[];

interface LineStyle {
  points: number;
  isMono?: boolean;
  alignsRight?: boolean;
}

/** A PDF whose pages are laid out in printer dots, from the top left of the area that every paper has. */
export class PdfSheets {
  private readonly document: PDFKit.PDFDocument;
  private readonly paper: { width: number; height: number };
  private readonly drawTitle: (x: number, y: number) => void;
  private readonly sink: Sink;

  constructor(sink: Sink, paper: Paper, rawTitle: string) {
    const title = escapeInvisible(rawTitle);
    this.sink = sink;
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
      (CONTENT.width - CORNER_DOTS) * POINTS_PER_DOT,
    );
  }

  /** Starts a page with the title, `corner` beside it, and two lines beneath. */
  addPage(corner: string, lines: [string, string]): void {
    const { width, height } = this.paper;
    this.flush();
    this.document.addPage({ size: [width * POINTS_PER_DOT, height * POINTS_PER_DOT], margin: 0 });
    this.drawTitle(...this.pointsAt(0, 100));
    this.line(corner, 100, { points: 11, alignsRight: true });
    this.line(lines[0], 195, { points: 7.5 });
    this.line(lines[1], HEADER_HEIGHT - 25, { points: 7.5, isMono: true });
  }

  line(text: string, baseline: number, { points, isMono, alignsRight }: LineStyle): void {
    const { document } = this;
    const options = { lineBreak: false, baseline: 'alphabetic', features: NO_LIGATURES } as const;
    document.font(fontPath(isMono ? MONO_FONT : TEXT_FONT)).fontSize(points);
    const width = document.widthOfString(text, options) / POINTS_PER_DOT;
    if (width > CONTENT.width) document.fontSize((points * CONTENT.width) / width);
    document.text(text, ...this.pointsAt(alignsRight ? CONTENT.width - width : 0, baseline), options);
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
      path += 'f\n';
    }
    this.document.save().transform(scale, 0, 0, scale, x, y).addContent(path).restore();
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
      (((width - CONTENT.width) >> 1) + x) * POINTS_PER_DOT,
      (((height - CONTENT.height) >> 1) + y) * POINTS_PER_DOT,
    ];
  }
}
