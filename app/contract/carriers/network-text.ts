// Network statistics in words, the same in the app and on the command line.
import { formatBytes, plural } from '../../../core/text.ts';
import type { CastStatistics, ReceiveStatistics } from './network.ts';

function percent(share: number | null, what: string): string[] {
  return share === null ? [] : [`${(100 * share).toFixed(1)}% ${what}`];
}

export function describeCast(
  { bytesPerSecond, bytesSent, loss, repairShare, receivers, finished }: CastStatistics,
  isOneWay = false,
): string {
  const heard = isOneWay
    ? []
    : [...percent(loss, 'loss'), plural(receivers, 'receiver'), `${finished} finished`];
  return [
    `${formatBytes(bytesPerSecond)}/s`,
    `${formatBytes(bytesSent)} sent`,
    ...percent(repairShare, 'repair'),
    ...heard,
  ].join(' · ');
}

export function describeReception({ bytesPerSecond, bytesReceived, loss, share }: ReceiveStatistics): string {
  if (share === null) return 'Waiting for the share…';
  return [
    `${Math.floor(100 * share)}%`,
    `${formatBytes(bytesPerSecond)}/s`,
    `${formatBytes(bytesReceived)} received`,
    ...percent(loss, 'loss'),
  ].join(' · ');
}
