// The host must have provided zxing.
import { diagnosePage } from '../../../core/paper/diagnosis.ts';
import { measurePage } from '../../../core/paper/page-measure.ts';
import { inverted, isDarkAround } from '../../../core/qr/enhance.ts';
import type { LumaImage } from '../../../core/qr/image.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import type { Seen } from './input.ts';

/** What the reader finds of a negative without being told. */
const FEW_CODES = 3;

const reader = new CodeReader();

async function see(image: LumaImage): Promise<Seen> {
  const reading = await reader.readStill(image);
  return { reading, advice: diagnosePage(image, reading) };
}

/** Some scanners and fax programs swap black and white. In a photo, the table round the page is then light. */
function negativeToTry(image: LumaImage, { reading: { codes }, advice }: Seen): LumaImage | null {
  if (codes.length > 0 && !advice) return null;
  const isDark = isDarkAround(image);
  if (!isDark && codes.length > FEW_CODES) return null;
  const negative = inverted(image);
  return isDark || advice || measurePage(negative) ? negative : null;
}

export async function seeStill(image: LumaImage): Promise<Seen> {
  const seen = await see(image);
  const swapped = negativeToTry(image, seen);
  if (!swapped) return seen;
  const negative = await see(swapped);
  const gain = negative.reading.codes.length - seen.reading.codes.length;
  return gain > 0 || (gain === 0 && !seen.advice) ? negative : seen;
}
