// The schemas that requests share.

import * as z from 'zod';
import { MAX_SPEED } from '../../core/screen/speeds.ts';

export const noParams = z.strictObject({});
export const text = z.string().max(4096);
export const path = z
  .string()
  .min(1)
  .max(32_767)
  .refine((value) => !value.includes('\0'));
export const paths = z.array(path).min(1).max(100_000);
export const passphrase = z.string().min(1).max(4096);
export const fingerprint = z.string().regex(/^[0-9a-f]{40}$/);
export const speed = z.union([z.int().min(1).max(MAX_SPEED), z.literal('film')]);
export const bytes = (most: number) =>
  z.custom<Uint8Array>((value) => value instanceof Uint8Array && value.length <= most);

const PATH_FIELDS = ['path', 'paths', 'cover', 'covers', 'folder'];

/** The paths on this computer that a request's parameters name, at any depth. New requests keep to these field names. */
export function pathsIn(params: unknown): string[] {
  if (params === null || typeof params !== 'object' || Array.isArray(params) || params instanceof Uint8Array)
    return [];
  return Object.entries(params).flatMap(([field, value]) =>
    PATH_FIELDS.includes(field) ? (value ?? []) : pathsIn(value),
  );
}
