import type { Command } from 'commander';
import { wholeNumber } from '../../option-values.ts';

export const STATUS_MS = 250;
/** `setTimeout` fires at once if its delay is longer than this. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function withLinkOptions(command: Command): Command {
  return command
    .option('--interface <name>', 'the network interface; needed unless there is only one')
    .option('--ipv6', 'use IPv6 even where there is IPv4')
    .option('--hops <n>', 'how many routers datagrams may cross, plus one (default: 1)', wholeNumber(1, 255))
    .option('--loopback', 'let other programs on this computer hear too');
}

/** Aborts when the signal does, or when the seconds are up. */
export function withTimeLimit(signal: AbortSignal, seconds: number | undefined): AbortSignal {
  if (seconds === undefined || signal.aborted) return signal;
  const limit = new AbortController();
  signal.addEventListener('abort', () => limit.abort());
  setTimeout(() => limit.abort(), Math.min(1000 * seconds, MAX_TIMER_MS)).unref();
  return limit.signal;
}
