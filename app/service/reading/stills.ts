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
function mayBeNegative(image: LumaImage, { reading: { codes }, advice }: Seen): boolean {
  if (codes.length > 0 && !advice) return false;
  if (isDarkAround(image)) return true;
  return codes.length <= FEW_CODES && (Boolean(advice) || measurePage(inverted(image)) !== null);
}

export async function seeStill(image: LumaImage): Promise<Seen> {
  const seen = await see(image);
  if (!mayBeNegative(image, seen)) return seen;
  const negative = await see(inverted(image));
  const gain = negative.reading.codes.length - seen.reading.codes.length;
  return gain > 0 || (gain === 0 && !seen.advice) ? negative : seen;
}
