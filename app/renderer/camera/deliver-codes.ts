import type { Reading } from '../../../core/qr/image.ts';
import { call } from '../client.ts';

/** Hands a camera's codes to the inbox. Returns whether any new code may be in another tool's format. */
export async function deliverCodes({ codes }: Reading): Promise<boolean> {
  if (codes.length === 0) return false;
  return (await call('receive.codes', { codes: codes.map((code) => code.bytes) })).hasNewForeign;
}
