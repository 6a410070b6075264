import { InvalidArgumentError } from 'commander';
import type { ScreenSize } from '../../core/screen/layout.ts';

const MAX_SIDE = 16_384;

export function wholeNumber(low: number, high: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= low && Number(text) <= high) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${low} to ${high}.`);
  };
}

export function positiveNumber(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0.');
}

export function screenSize(text: string): ScreenSize {
  const [, width, height] = /^(\d+)[x×](\d+)$/i.exec(text)?.map(Number) ?? [];
  if (width <= MAX_SIDE && height <= MAX_SIDE) return { width, height };
  throw new InvalidArgumentError(`It must look like 1920x1080, with no side over ${MAX_SIDE}.`);
}

export function appendValue(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
