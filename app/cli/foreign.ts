// What the commands for other tools' formats share.
import { InvalidArgumentError } from 'commander';
import { fromHex } from '../../core/bytes.ts';
import type { Finding } from '../../core/interop/findings.ts';
import { remove } from '../main/disk.ts';
import { knownSignerOf } from '../main/interop/foreign-delivery.ts';
import type { Content } from '../main/interop/foreign-files.ts';
import { describeSender } from './receiving.ts';
import type { Run } from './run.ts';
import { captureStandardInput } from './sending.ts';

const VERDICTS = {
  verified: 'verified',
  unverified: 'NOT VERIFIED',
  failed: 'FAILED',
  incomplete: 'incomplete',
};

export const UNVERIFIED_OPTION = [
  '--unverified',
  'save another tool’s format even though it cannot be verified',
] as const;
export const BLS_KEY_OPTION = ['--bls-key <hex>', 'the key that verifies a DOT frame', blsKey] as const;

function blsKey(text: string): Uint8Array {
  const digits = text.replace(/^0x|\s/gi, '');
  if (/^[0-9a-f]{192}$/i.test(digits)) return fromHex(digits);
  throw new InvalidArgumentError('It must be 192 hex digits.');
}

/** Lets `use` have a file, or standard input for `-`. */
export async function withContent<T>(
  run: Run,
  path: string,
  use: (content: Content) => Promise<T>,
): Promise<T> {
  if (path !== '-') return use(path);
  const overflowPath = run.station.outbox.scratch();
  try {
    const captured = await captureStandardInput(overflowPath, run.job.signal);
    return await use('bytes' in captured ? captured.bytes : overflowPath);
  } finally {
    remove(overflowPath);
  }
}

export function announceFinding({ terminal, station, result }: Run, finding: Finding): void {
  const { format, verdict, statements, signer, details } = finding;
  const sender = knownSignerOf(station, finding);
  terminal.say(`Found ${format}: ${VERDICTS[verdict]}.`);
  for (const statement of statements) terminal.say(`  ${statement}`);
  if (signer)
    terminal.say(`  Signed by ${sender ? describeSender(sender) : `an UNKNOWN Ed25519 key, ${signer}`}.`);
  Object.assign(result, details, { format, verdict, statements, signer, sender });
}
