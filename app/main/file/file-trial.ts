import type { CarrierTrial } from '../doctor/trial.ts';
import { runJob } from '../workers/task-worker.ts';

/** Encrypted, so that this platform's ciphers are tried too. */
export const FILE_TRIAL: CarrierTrial = {
  name: 'file',
  async run(trial) {
    const { spool } = await trial.pack(300_000, {
      encryption: { recipients: [trial.receiver.keyring.own.publicKeys] },
    });
    const output = trial.output('sample.aldis');
    await runJob('writePacketFile', { spool, output }, trial);
    await trial.receive(output.path);
  },
};
