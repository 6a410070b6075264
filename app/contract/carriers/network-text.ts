// Network statistics in words, the same in the app and on the command line.
import type { Failure } from '../../../core/errors.ts';
import { formatBytes, plural } from '../../../core/text.ts';
import type { ReceiveStatistics, SendStatistics } from './network.ts';

export const QUIC_PORT = 4433;

function percent(fraction: number | null, what: string): string[] {
  return fraction === null ? [] : [`${(100 * fraction).toFixed(1)}% ${what}`];
}

export function describeSending(
  { bytesPerSecond, bytesSent, loss, repairShare, receivers, finished, passes, trouble }: SendStatistics,
  isOneWay = false,
): string {
  if (trouble) return 'Waiting for the link…';
  const progress = isOneWay
    ? [passes ? plural(passes, 'whole pass', 'whole passes') : 'first pass']
    : [...percent(loss, 'loss'), plural(receivers, 'receiver'), `${finished} finished`];
  return [
    `${formatBytes(bytesPerSecond)}/s`,
    `${formatBytes(bytesSent)} sent`,
    ...percent(repairShare, 'repair'),
    ...progress,
  ].join(' · ');
}

export function describeReception({ bytesPerSecond, bytesReceived, loss, share }: ReceiveStatistics): string {
  if (share === null) return 'Waiting for the offer…';
  return [
    `${Math.floor(100 * share)}%`,
    `${formatBytes(bytesPerSecond)}/s`,
    `${formatBytes(bytesReceived)} received`,
    ...percent(loss, 'loss'),
  ].join(' · ');
}

/** Why a sender that has stopped cannot claim success, or null. */
export function whyUnsent({ passes, bytesSent, trouble, finished }: SendStatistics): Failure | null {
  if (passes === 0) {
    const message = `Stopped before one whole pass, after ${formatBytes(bytesSent)}, so no receiver can have all of it. Receivers keep what they got.`;
    return { code: 'incomplete', message: trouble ? `${message} ${trouble}` : message };
  }
  return trouble && passes === null && finished === 0
    ? { code: 'io', message: `Stopped with the link down, and no receiver finished. ${trouble}` }
    : null;
}
