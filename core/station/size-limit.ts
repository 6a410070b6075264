import { AldisError } from '../errors.ts';
import { formatBytes } from '../text.ts';

/** Enforces a host's own size limit, where that is lower than the format's. */
export function requireWithinLimit(subject: string, bytes: number, limit: number): void {
  if (bytes > limit)
    throw new AldisError(
      'limit',
      `${subject} is ${formatBytes(bytes)}, and the limit here is ${formatBytes(limit)}. The installed app takes more.`,
    );
}
