import type { CarrierTrial } from '../doctor/trial.ts';
import { runJob } from '../workers/task-worker.ts';

/** Encrypted, so that this platform's ciphers are tried too. */
export const FILE_TRIAL: CarrierTrial = {
  name: 'file',
  async run(trial) {
    const { spool } = await trial.pack(300_000, {
      encryption: { recipients: [trial.receiver.keyring.own.publicKeys] },
    });
    const path = trial.path('sample.aldis');
    await runJob('writePacketFile', { spool, path }, trial);
    await trial.receive(path);
  },
};
