import { InvalidArgumentError, Option } from 'commander';
import { AldisError } from '../../../../core/errors.ts';
import { CHUNK_HEADER_BYTES, type ChunkDialect, DEFAULT_DIALECT } from '../../../../core/interop/chunks.ts';
import { byteCapacity, MAX_VERSION } from '../../../../core/qr/template.ts';
import { plural } from '../../../../core/text.ts';
import { isPrivate } from '../../../main/carriers/foreign/foreign-files.ts';
import { foreignTasks } from '../../../main/carriers/foreign/tasks.ts';
import { wholeNumber } from '../../option-values.ts';
import { program } from '../../program.ts';
import { type CommandContext, defineAction } from '../../run.ts';
import { withInput } from '../../standard-input.ts';
import { CODES_PATH } from './findings.ts';

type Options = Omit<ChunkDialect, 'version'> & { out: string; chunkSize?: number; formatVersion: number };

function magic(text: string): string {
  if (/^(0x)?[0-9a-f]{4}$/i.test(text)) return text.slice(-4).toLowerCase();
  throw new InvalidArgumentError('It must be four hex digits.');
}

async function chunk(run: CommandContext, input: string, options: Options): Promise<void> {
  if (!CODES_PATH.test(options.out))
    throw new AldisError('usage', '--out must be a .pdf, a .png, or a folder with a slash at its end.');
  const dialect = { ...options, version: options.formatVersion };
  const encoded = await withInput(run, input, (content) =>
    run.runTask(foreignTasks.encodeForeign, {
      format: 'chunks',
      content,
      dialect,
      chunkBytes: options.chunkSize,
    }),
  );
  await run.runTask(foreignTasks.writeForeign, {
    encoded,
    output: run.output(options.out, isPrivate(input)),
    title: input.replace(/.*[\\/]/, ''),
    description: 'Plain chunks',
  });
  run.result.codes = encoded.codes?.length;
  run.terminal.print(`Wrote ${plural(encoded.codes?.length ?? 0, 'unsigned code')} to ${options.out}`);
}

const command = program
  .command('chunk <input>')
  .description('write a file as plain, unsigned QR chunks in qr-chunker’s layout')
  .requiredOption('--out <path>', 'a .pdf, a .png, or a folder/ of PNGs')
  .option(
    '--chunk-size <bytes>',
    'data in each code (default: 500)',
    wholeNumber(1, byteCapacity(MAX_VERSION, 'M') - CHUNK_HEADER_BYTES),
  )
  .option('--magic <hex>', 'the first two bytes', magic, DEFAULT_DIALECT.magic)
  .option('--format-version <n>', 'the version byte', wholeNumber(0, 255), DEFAULT_DIALECT.version)
  .addOption(
    new Option('--byte-order <order>', 'of the index and total')
      .choices(['big', 'little'])
      .default(DEFAULT_DIALECT.byteOrder),
  )
  .option('--first-index <n>', 'the first chunk’s index', wholeNumber(0, 1), DEFAULT_DIALECT.firstIndex);
defineAction(command, 'aldis chunk note.txt --magic 5152 --out codes/', chunk);
