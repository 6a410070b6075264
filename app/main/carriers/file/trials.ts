import type { CarrierTrial } from '../trial.ts';
import { fileTasks } from './tasks.ts';

/** The sample is encrypted, so that this platform's ciphers are tested too. */
export const FILE_TRIALS: CarrierTrial[] = [
  {
    name: 'file',
    async run(trial) {
      const { spool } = await trial.pack(300_000, {
        encryption: { recipients: [await trial.receiver.keyring.own.publicKeys()] },
      });
      const output = trial.output('sample.aldis');
      await trial.run(fileTasks.writePacketFile, { spool, output });
      await trial.receive(output.path);
    },
  },
];
