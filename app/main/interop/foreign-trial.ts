import { randomBytes } from 'node:crypto';
import { equalBytes } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import type { CarrierTrial } from '../doctor/trial.ts';
import { runJob } from '../workers/task-worker.ts';

/** A DOT chain, which is signed and checked by the platform's own Ed25519. */
export const FOREIGN_TRIAL: CarrierTrial = {
  name: 'other formats',
  async run(trial) {
    const content = new Uint8Array(randomBytes(200));
    const identity = trial.sender.keyring.own.secret();
    const { bytes } = await runJob('makeForeign', { format: 'chain', content, identity }, trial);
    const [{ verdict, data }] = await runJob('recogniseForeign', { codes: [], files: [bytes] }, trial);
    if (verdict !== 'verified' || !data || !equalBytes(data, content))
      throw new AldisError('bad-signature', 'A DOT chain did not verify.');
  },
};
