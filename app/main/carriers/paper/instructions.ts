// Typesets the instructions on a printout's pages and cover sheet, in the largest type that fits.
import { coverParagraphs, FORMAT_SUMMARY } from '../../../../core/paper/cover-text.ts';
import { recipeChecksum, restoreRecipe } from '../../../../core/paper/recipe.ts';
import { CONTENT_AREA, HEADER_HEIGHT, type PageLayout } from '../../../../core/paper/sheet.ts';
import {
  aldisInstructions,
  FORMAT_NOTE,
  type Printout,
  recipeInstructions,
} from '../../../../core/paper/wording.ts';
import { lineDots, monoCharacters, type PdfSheets } from './pdf-sheets.ts';

const POINTS = { largest: 9, smallest: 4.5, step: 0.1 };
const COVER_POINTS = 9.5;
/** The text font is narrower than the recipe's, so it can be this much larger and still fit as much on a line. */
const WORDS_TO_RECIPE = 1.05;
const ROOMY_WORDS_POINTS = 7;
/** The average height of a sentence that may wrap, in lines of the recipe. */
const WRAPPED_LINES = 1.8;

/** `lead` is printed first. Where room is short, each sentence is shrunk to one line instead of being wrapped. */
function typesetRecipe(
  sheets: PdfSheets,
  printout: Printout,
  { top, bottom }: PageLayout['textArea'],
  lead: string[],
): void {
  for (let points = POINTS.largest; ; points -= POINTS.step) {
    const recipe = restoreRecipe(printout, monoCharacters(points));
    const [scanning, typing, checking] = recipeInstructions(printout, recipeChecksum(recipe));
    const wraps = points >= ROOMY_WORDS_POINTS;
    const words = [...lead, scanning, ...(wraps ? [typing, checking] : [`${typing} ${checking}`])];
    const height =
      lineDots(points) * (recipe.length + WORDS_TO_RECIPE * words.length * (wraps ? WRAPPED_LINES : 1));
    const isTooWide = recipe.some((line) => line.length > monoCharacters(points));
    if ((top + height > bottom || isTooWide) && points > POINTS.smallest) continue;
    const end = wraps
      ? words.reduce((from, text) => sheets.paragraph(text, from, points), top) + lineDots(points) / 2
      : sheets.lines(words, top, { points: WORDS_TO_RECIPE * points });
    sheets.lines(recipe, end, { points, isMono: true });
    return;
  }
}

/** The recipe is set last, so that a PDF's text ends with it. */
export function typesetInstructions(sheets: PdfSheets, printout: Printout, { textArea }: PageLayout): void {
  const first = aldisInstructions(printout);
  if (printout.plan.isText) typesetRecipe(sheets, printout, textArea, [first]);
  else sheets.lines([first, FORMAT_NOTE], textArea.top + 20, { points: 7 });
}

function typesetParagraphs(sheets: PdfSheets, paragraphs: string[]): number {
  return paragraphs.reduce(
    (top, text) =>
      text.endsWith(':')
        ? sheets.lines([text.slice(0, -1)], top + 50, { points: 12 })
        : sheets.paragraph(text, top + 20, COVER_POINTS),
    HEADER_HEIGHT,
  );
}

export function typesetCover(sheets: PdfSheets, printout: Printout, addPage: (name: string) => void): void {
  addPage('Read this first');
  const top = typesetParagraphs(sheets, coverParagraphs(printout)) + 60;
  if (printout.plan.isText) typesetRecipe(sheets, printout, { top, bottom: CONTENT_AREA.height }, []);
  addPage('The format');
  typesetParagraphs(sheets, FORMAT_SUMMARY);
}
