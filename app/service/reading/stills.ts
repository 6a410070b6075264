// Reads the codes in a still image, and retries with it inverted. The host must have called `provideZxing`.
import { diagnosePage } from '../../../core/paper/diagnosis.ts';
import { measurePage } from '../../../core/paper/page-measure.ts';
import type { LumaImage } from '../../../core/qr/image.ts';
import { inverted, isDarkAround } from '../../../core/qr/image-operations.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import type { PageResult } from './input.ts';

/** The code reader finds up to this many codes in an inverted page even without inverting it. */
const FEW_CODES = 3;

const reader = new CodeReader();

async function readOnce(image: LumaImage): Promise<PageResult> {
  const reading = await reader.readStill(image);
  return { reading, advice: diagnosePage(image, reading) };
}

/** The inverted image, if it is worth reading. Some scanners and fax programs swap black and white. */
function negativeToTry(image: LumaImage, { reading: { codes }, advice }: PageResult): LumaImage | null {
  if (codes.length > 0 && !advice) return null;
  const isDark = isDarkAround(image);
  if (!isDark && codes.length > FEW_CODES) return null;
  const negative = inverted(image);
  return isDark || advice || measurePage(negative) ? negative : null;
}

export async function readStillImage(image: LumaImage): Promise<PageResult> {
  const result = await readOnce(image);
  const swapped = negativeToTry(image, result);
  if (!swapped) return result;
  const negative = await readOnce(swapped);
  const gain = negative.reading.codes.length - result.reading.codes.length;
  return gain > 0 || (gain === 0 && !result.advice) ? negative : result;
}
