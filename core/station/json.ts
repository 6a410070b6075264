import type * as z from 'zod';
import { utf8 } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import { decodeSavedText, quote } from '../text.ts';
import type { Storage, WriteOptions } from './storage.ts';

export function parseJson<T>(text: string, schema: z.ZodType<T>): T | null {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return null;
  }
}

/** Throws if the file cannot be understood. `location` names the file in the error. */
export function decodeJsonFile<T>(bytes: Uint8Array, schema: z.ZodType<T>, location: string): T {
  const value = parseJson(decodeSavedText(bytes) ?? '', schema);
  if (value === null)
    throw new AldisError('malformed', `${quote(location)} is damaged, or comes from a newer Aldis.`);
  return value;
}

export function encodeJsonFile(value: unknown): Uint8Array {
  return utf8(`${JSON.stringify(value, null, 2)}\n`);
}

/** Null when the file does not exist. */
export async function readJson<T>(storage: Storage, path: string, schema: z.ZodType<T>): Promise<T | null> {
  const bytes = await storage.read(path);
  return bytes && decodeJsonFile(bytes, schema, storage.locate(path));
}

export function writeJson(
  storage: Storage,
  path: string,
  value: unknown,
  options?: WriteOptions,
): Promise<void> {
  return storage.write(path, encodeJsonFile(value), options);
}
