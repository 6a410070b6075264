// Sets a line of any script as real text: split by direction and by font, then shaped by fontkit.
import { readFileSync } from 'node:fs';
import bidiFactory from 'bidi-js';
import { create, type Font } from 'fontkit';
import { bundledPath } from '../../system/bundled.ts';
import { fontFileName, TITLE_FONTS } from './fonts.ts';

const MAX_GRAPHEMES = 200;
const SMALLEST_SCALE = 0.6;
const IGNORABLE = /\p{Default_Ignorable_Code_Point}/u;
const HAS_RIGHT_TO_LEFT_LETTER =
  /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Syriac}\p{Script=Thaana}\p{Script=Nko}]/u;

const bidi = bidiFactory();
const fonts = new Map<string, Font>();

export function fontPath(font: string): string {
  return bundledPath(`fonts/${fontFileName(font)}`);
}

function covers(name: string, text: string): boolean {
  const font = fonts.get(name) ?? (create(readFileSync(fontPath(name))) as Font);
  fonts.set(name, font);
  return [...text].every(
    (character) => IGNORABLE.test(character) || font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0),
  );
}

function segments(text: string, granularity: 'word' | 'grapheme'): string[] {
  return [...new Intl.Segmenter('en', { granularity }).segment(text)].map(({ segment }) => segment);
}

interface Run {
  text: string;
  font: string;
  start: number;
  level: number;
}

/** Picks a font for each grapheme: the same for a whole word if possible, since letters join only within a font. */
function piecesOf(title: string): Pick<Run, 'text' | 'font'>[] {
  const fontFor = (text: string): string | undefined =>
    TITLE_FONTS.slice(0, -1).find((font) => covers(font, text));
  return segments(title, 'word').flatMap((word) => {
    const font = fontFor(word);
    return segments(word, 'grapheme').map((text) => ({
      text,
      font: font ?? fontFor(text) ?? TITLE_FONTS[TITLE_FONTS.length - 1],
    }));
  });
}

/** Splits the title into runs of one font and one direction, in visual order from left to right. */
function runsOf(title: string): Run[] {
  const embedding = bidi.getEmbeddingLevels(title);
  const runs: Run[] = [];
  let start = 0;
  for (const { text, font } of piecesOf(title)) {
    const level = embedding.levels[start];
    const last = runs.at(-1);
    const isRightToLeft = level % 2 === 1;
    // fontkit reverses right-to-left letters itself. Spaces and brackets among them each need a run of their own.
    const joins =
      !isRightToLeft ||
      (HAS_RIGHT_TO_LEFT_LETTER.test(text) && HAS_RIGHT_TO_LEFT_LETTER.test(last?.text ?? ''));
    if (last?.font === font && last.level === level && joins) last.text += text;
    else runs.push({ text: (isRightToLeft && bidi.getMirroredCharacter(text)) || text, font, start, level });
    start += text.length;
  }
  const order = bidi.getReorderedIndices(title, embedding);
  return runs.sort((a, b) => order.indexOf(a.start) - order.indexOf(b.start));
}

/** Adds the original text as ActualText, for copying and search, since shaping reorders many scripts' glyphs. */
function withActualText(document: PDFKit.PDFDocument, actual: string, draw: () => void): void {
  // PDF viewers position the span by the text state at its end, so it must lie inside pdfkit's own text object.
  const { addContent } = document;
  const hex = Buffer.from(actual, 'utf16le').swap16().toString('hex');
  const spanned: Record<string, string | undefined> = {
    BT: `BT /Span <</ActualText <feff${hex}>>> BDC`,
    ET: 'EMC ET',
  };
  document.addContent = (operator: string) => addContent.call(document, spanned[operator] ?? operator);
  draw();
  document.addContent = addContent;
}

/** Shrinks the title, and then truncates it, until it fits. Returns a function that draws it at a baseline. */
export function fitTitle(
  document: PDFKit.PDFDocument,
  title: string,
  size: number,
  width: number,
): (x: number, y: number) => void {
  const widthOf = ({ text, font }: Run, fontSize: number): number =>
    document.font(fontPath(font)).fontSize(fontSize).widthOfString(text);
  const graphemes = segments(title.normalize('NFC'), 'grapheme');
  for (let kept = Math.min(graphemes.length, MAX_GRAPHEMES); ; kept = Math.floor(kept * 0.9)) {
    const runs = runsOf(graphemes.slice(0, kept).join('') + (kept < graphemes.length ? '…' : ''));
    const scale = Math.min(1, width / runs.reduce((total, run) => total + widthOf(run, size), 0));
    if (scale < SMALLEST_SCALE && kept > 1) continue;
    return (x, y) => {
      let left = x;
      for (const run of runs) {
        const advance = widthOf(run, size * scale);
        const draw = (): unknown =>
          document.text(run.text, left, y, { lineBreak: false, baseline: 'alphabetic' });
        if (run.level % 2 === 0) withActualText(document, run.text, draw);
        else draw();
        left += advance;
      }
    };
  }
}
