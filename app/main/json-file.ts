import type * as z from 'zod';
import { AldisError } from '../../core/errors.ts';
import { decodeSavedText, quote } from '../../core/text.ts';
import { readIfPresent, writeAtomically } from './disk.ts';

export function parseJson<T>(text: string, schema: z.ZodType<T>): T | null {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return null;
  }
}

/** Null when the file does not exist. A file that cannot be understood is reported and left alone. */
export function readJson<T>(path: string, schema: z.ZodType<T>): T | null {
  const bytes = readIfPresent(path);
  if (!bytes) return null;
  const value = parseJson(decodeSavedText(bytes) ?? '', schema);
  if (value === null)
    throw new AldisError('malformed', `${quote(path)} is damaged, or comes from a newer Aldis.`);
  return value;
}

export function writeJson(path: string, value: unknown): void {
  writeAtomically(path, `${JSON.stringify(value, null, 2)}\n`);
}
