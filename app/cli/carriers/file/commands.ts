import { estimateCodingMs } from '../../../../core/station/time-estimates.ts';
import { formatBytes } from '../../../../core/text.ts';
import { fileTasks } from '../../../main/carriers/file/tasks.ts';
import { program } from '../../program.ts';
import { defineAction } from '../../run.ts';
import { type SenderOptions, senderCommand, withParcel } from '../../sending.ts';

const command = senderCommand(
  program,
  'pack',
  'send as one file with repair data, for a stick or a disc',
).requiredOption('--out <file.aldis>', 'the file to write, or - for standard output');
defineAction(
  command,
  'aldis pack archive/ --to Vault --out archive.aldis',
  (run, paths: string[], options: SenderOptions & { out: string }) =>
    withParcel(run, paths, options, async (parcel) => {
      const fileBytes = await run.station.run(
        fileTasks.writePacketFile,
        { spool: parcel.spool, output: run.output(options.out, parcel.summary.needsPrivacy) },
        { ...run.job, expectedMs: estimateCodingMs(parcel.summary.packedBytes) },
      );
      await run.station.outbox.recordSent(parcel, 'file');
      run.result.fileBytes = fileBytes;
      run.terminal.print(`Wrote ${formatBytes(fileBytes)} to ${options.out}`);
    }),
);
