import { randomBytes } from 'node:crypto';
import { equalBytes } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import type { CarrierTrial } from '../trial.ts';
import { foreignTasks } from './tasks.ts';

/** A DOT chain, which is signed and checked by the platform's own Ed25519. */
export const FOREIGN_TRIALS: CarrierTrial[] = [
  {
    name: 'other formats',
    async run(trial) {
      const content = new Uint8Array(randomBytes(200));
      const identity = await trial.sender.keyring.own.secret();
      const { bytes } = await trial.run(foreignTasks.encodeForeign, { format: 'chain', content, identity });
      const [{ verdict, data }] = await trial.run(foreignTasks.recogniseForeign, {
        codes: [],
        files: [bytes],
      });
      if (verdict !== 'verified' || !data || !equalBytes(data, content))
        throw new AldisError('bad-signature', 'A DOT chain did not verify.');
    },
  },
];
