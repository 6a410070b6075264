// Options and output that are common to the commands for other tools' formats.

import { InvalidArgumentError } from 'commander';
import { fromHex } from '../../../../core/bytes.ts';
import type { Finding } from '../../../../core/interop/findings.ts';
import {
  type ForeignSave,
  knownSignerOf,
  saveForeign,
} from '../../../main/carriers/foreign/foreign-delivery.ts';
import { describeSender, policyFor } from '../../receiving.ts';
import type { CommandContext } from '../../run.ts';

const VERDICTS = {
  verified: 'verified',
  unverified: 'NOT VERIFIED',
  failed: 'FAILED',
  incomplete: 'incomplete',
};

/** An --out path that asks for QR codes: a PDF, a PNG, or a folder with a slash at its end. */
export const CODES_PATH = /(\.pdf|\.png|[\\/])$/i;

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

export async function printFinding(
  { terminal, station, result }: CommandContext,
  finding: Finding,
): Promise<void> {
  const { format, verdict, statements, signer, details } = finding;
  const sender = await knownSignerOf(station, finding);
  terminal.print(`Found ${format}: ${VERDICTS[verdict]}.`);
  for (const statement of statements) terminal.print(`  ${statement}`);
  if (signer)
    terminal.print(`  Signed by ${sender ? describeSender(sender) : `an UNKNOWN Ed25519 key, ${signer}`}.`);
  Object.assign(result, details, { format, verdict, statements, signer, sender });
}

export async function saveFinding(
  run: CommandContext,
  finding: Finding,
  options: { from?: string; contactsOnly?: boolean; unverified?: boolean },
  to: ForeignSave['to'],
): Promise<void> {
  const policy = await policyFor(run, options);
  const path = await saveForeign(run.station, finding, {
    policy,
    acceptsUnverified: options.unverified === true,
    to,
  });
  run.result.saved = [path];
  run.terminal.print(`Saved ${path}${finding.verdict === 'verified' ? '' : ', NOT VERIFIED'}`);
}
