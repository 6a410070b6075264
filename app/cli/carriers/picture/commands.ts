import { sum } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import { passphraseIn } from '../../../../core/parcel/encryption.ts';
import { formatBytes, plural } from '../../../../core/text.ts';
import { pictureTasks } from '../../../main/carriers/picture/tasks.ts';
import { appendValue } from '../../option-values.ts';
import { program } from '../../program.ts';
import { defineAction } from '../../run.ts';
import { type SenderOptions, senderCommand, withParcel } from '../../sending.ts';

const command = senderCommand(program, 'hide', 'send inside a picture')
  .requiredOption(
    '--cover <image>',
    'the picture to hide it in; repeat it to spread a parcel over several',
    appendValue,
  )
  .requiredOption('--out <file.png>', 'the PNG to write; several are numbered -1, -2, …');
defineAction(
  command,
  'aldis hide note.txt --cover holiday.jpg --out holiday.png --passphrase-file secret.txt',
  (run, paths: string[], options: SenderOptions & { cover: string[]; out: string }) => {
    if (!/\.png$/i.test(options.out))
      throw new AldisError('usage', '--out must end in .png: hidden data survives only in a lossless file.');
    return withParcel(run, paths, options, async (parcel, encryption) => {
      const passphrase = passphraseIn(encryption);
      const request = { spool: parcel.spool, covers: options.cover };
      const plan = await run.runTask(pictureTasks.planPictures, request);
      const capacity = sum(plan.capacities);
      Object.assign(run.result, { capacity, bytesNeeded: plan.bytesNeeded });
      if (plan.coversNeeded)
        run.terminal.log(
          `Hiding ${formatBytes(plan.bytesNeeded)} in a capacity of ${formatBytes(capacity)}.`,
        );
      const output = run.output(options.out, parcel.summary.needsPrivacy);
      const pictures = await run.runTask(pictureTasks.hideParcel, { ...request, plan, output, passphrase });
      await run.station.outbox.recordSent(parcel, 'picture');
      run.result.pictures = pictures.map(({ path }) => path);
      for (const { path } of pictures) run.terminal.print(`Wrote ${path}`);
      const unused = options.cover.length - pictures.length;
      if (unused > 0) run.terminal.note(`${plural(unused, 'cover')} went unused.`);
      run.terminal.print(
        'Pass it on as a file. Messengers recompress pictures, which destroys what is hidden.',
      );
    });
  },
);
