import { writeAtomically } from '../disk.ts';
import type { CarrierTrial } from '../doctor/trial.ts';
import { runJob } from '../workers/task-worker.ts';

const SCAN_DPI = 200;

export const PAPER_TRIAL: CarrierTrial = {
  name: 'paper',
  async run(trial) {
    const { spool } = await trial.pack(4000);
    const output = trial.output('sample.pdf');
    await runJob(
      'printParcel',
      { spool, output, title: 'Sample', density: 'standard', paper: 'a4', spare: 0 },
      trial,
    );
    writeAtomically(
      trial.path('scan.png'),
      await runJob('pageAsPng', { path: output.path, page: 0, dpi: SCAN_DPI }, trial),
    );
    await trial.receive(trial.path('scan.png'));
  },
};
