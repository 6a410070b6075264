// The host must have provided zxing.
import { diagnosePage } from '../../../core/paper/diagnosis.ts';
import { inverted, isDarkAround } from '../../../core/qr/enhance.ts';
import type { LumaImage } from '../../../core/qr/image.ts';
import { CodeReader } from '../../../core/qr/reader.ts';
import type { Seen } from './input.ts';

const reader = new CodeReader();

async function see(image: LumaImage): Promise<Seen> {
  const reading = await reader.readStill(image);
  return { reading, advice: diagnosePage(image, reading) };
}

export async function seeStill(image: LumaImage): Promise<Seen> {
  const seen = await see(image);
  if ((seen.reading.codes.length > 0 && !seen.advice) || !isDarkAround(image)) return seen;
  // Some scanners and fax programs swap black and white.
  const negative = await see(inverted(image));
  const gain = negative.reading.codes.length - seen.reading.codes.length;
  return gain > 0 || (gain === 0 && !seen.advice) ? negative : seen;
}
