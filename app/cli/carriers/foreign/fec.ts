import { type Command, InvalidArgumentError, Option } from 'commander';
import { AldisError } from '../../../../core/errors.ts';
import type { Numbering } from '../../../../core/interop/fec/blocks.ts';
import { RFC_LAYOUT } from '../../../../core/interop/fec/layout.ts';
import { describeShortfalls, FEC_DEFAULTS } from '../../../../core/interop/fec/object.ts';
import type { Task } from '../../../../core/station/tasks.ts';
import { formatBytes, plural } from '../../../../core/text.ts';
import type { FecRequest } from '../../../main/carriers/foreign/fec-tasks.ts';
import { isPrivate, type PathOrBytes } from '../../../main/carriers/foreign/foreign-files.ts';
import { foreignTasks } from '../../../main/carriers/foreign/tasks.ts';
import { type Output, requireReplaceable, writeOutput } from '../../../main/system/output.ts';
import { wholeNumber } from '../../option-values.ts';
import { program } from '../../program.ts';
import { type CommandContext, defineAction } from '../../run.ts';
import { withInput } from '../../standard-input.ts';

interface Options {
  out: string;
  symbolSize?: number;
  blocks?: number;
  subBlocks?: number;
  alignment?: number;
  length?: number;
  repair?: number;
  numbering: Numbering;
  blockBits: number;
  symbolIdBits: number;
  otiBits?: number[];
  otiInPackets?: boolean;
  checkBits: number;
  check: FecRequest['layout']['checkName'];
  trimBits: number;
  partial?: boolean;
}

function sixWidths(text: string): number[] {
  const widths = text.split(',').map(wholeNumber(0, 48));
  if (widths.length === 6) return widths;
  throw new InvalidArgumentError('It must be six widths, like 40,8,16,8,16,8.');
}

function requestFor(content: PathOrBytes, output: Output, options: Options): FecRequest {
  const { symbolSize, blocks: sourceBlocks, subBlocks, alignment } = options;
  const { blockBits, symbolIdBits, checkBits, trimBits, repair, numbering, partial } = options;
  const given = { symbolSize, sourceBlocks, subBlocks, alignment };
  const agreed = {
    ...FEC_DEFAULTS,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    transferLength: options.length,
  };
  const layout = {
    blockBits,
    symbolIdBits,
    checkBits,
    trimBits,
    agreed,
    otiBits: options.otiBits ?? RFC_LAYOUT.otiBits,
    otiInEachPacket: options.otiInPackets === true,
    checkName: options.check,
  };
  return { ...given, content, layout, output, repair, numbering, partial };
}

function runOnInput<Result>(
  run: CommandContext,
  task: Task<FecRequest, Result>,
  input: string,
  options: Options,
): Promise<Result> {
  return withInput(run, input, (content) =>
    run.runTask(task, requestFor(content, run.output(options.out, isPrivate(input)), options)),
  );
}

async function encode(run: CommandContext, input: string, options: Options): Promise<void> {
  const oti = await runOnInput(run, foreignTasks.encodeFec, input, options);
  Object.assign(run.result, oti);
  if (options.blocks !== undefined && oti.sourceBlocks > options.blocks)
    run.terminal.note(`The block count was raised to ${oti.sourceBlocks}, the fewest that fit.`);
  run.terminal.print(
    `Encoded ${formatBytes(oti.transferLength)} in ${plural(oti.sourceBlocks, 'block')} to ${options.out}`,
  );
}

async function decode(run: CommandContext, input: string, options: Options): Promise<void> {
  const { terminal } = run;
  const gapsOutput = run.output(`${options.out}.gaps.json`);
  if (options.partial && options.out === '-')
    throw new AldisError('usage', '--partial writes two files, so it needs a name.');
  if (options.partial) requireReplaceable(gapsOutput);
  const decoded = await runOnInput(run, foreignTasks.decodeFec, input, options);
  const { oti, needed, gaps, uncheckedBlocks, droppedPackets } = decoded;
  Object.assign(run.result, oti, { needed, gaps, droppedPackets, verified: false });
  if (droppedPackets > 0)
    terminal.note(
      `Dropped ${plural(droppedPackets, 'packet')}: cut short, failing the check value, or not of this object.`,
    );
  if (uncheckedBlocks > 0)
    terminal.note(
      `${plural(uncheckedBlocks, 'block')} had no spare packet to check the repair against. A wrong --numbering would not show.`,
    );
  if (!needed.some(Boolean))
    return terminal.print(`Wrote ${options.out}. Raw RaptorQ is unsigned, so it is NOT VERIFIED.`);
  const shortfall = `Too few packets: ${describeShortfalls(needed)}.`;
  if (!options.partial) throw new AldisError('incomplete', `${shortfall} --partial writes what has arrived.`);
  await writeOutput(gapsOutput, `${JSON.stringify({ version: 1, gaps }, null, 2)}\n`);
  throw new AldisError(
    'incomplete',
    `${shortfall} ${options.out} has zeros in ${plural(gaps.length, 'gap')}, which ${options.out}.gaps.json lists.`,
  );
}

const fec = program
  .command('fec')
  .description('raw RaptorQ objects (RFC 6330), unsigned')
  .addHelpText('after', '\nExample:\n  aldis fec encode disk.img --out disk.fec');
const sub = (name: string, summary: string): Command =>
  fec
    .command(`${name} <input>`)
    .description(summary)
    .requiredOption('--out <file>', 'the file to write')
    .option(
      '--symbol-size <T>',
      `bytes in a symbol (default: ${FEC_DEFAULTS.symbolSize})`,
      wholeNumber(1, 65_535),
    )
    .option('--blocks <Z>', 'source blocks (default: as few as fit)', wholeNumber(1, 255))
    .option('--sub-blocks <N>', 'sub-blocks (default: 1)', wholeNumber(1, 65_535))
    .option('--alignment <Al>', `symbol alignment (default: ${FEC_DEFAULTS.alignment})`, wholeNumber(1, 255))
    .addOption(
      new Option('--numbering <numbering>', 'of repair packets: the RFC’s, or npm raptorq’s')
        .choices(['rfc', 'npm'])
        .default('rfc'),
    )
    .option('--block-bits <n>', 'width of a packet’s block number', wholeNumber(0, 8), RFC_LAYOUT.blockBits)
    .option(
      '--symbol-id-bits <n>',
      'width of a packet’s symbol id',
      wholeNumber(1, 24),
      RFC_LAYOUT.symbolIdBits,
    )
    .option(
      '--oti-bits <widths>',
      'widths of F, the encoding id, T, Z, N and Al; 0 leaves one out',
      sixWidths,
    )
    .option('--oti-in-packets', 'put the OTI in every packet rather than first')
    .option('--check-bits <n>', 'width of a check value that leads each packet', wholeNumber(0, 32), 0)
    .addOption(
      new Option('--check <function>', 'what the check value is').choices(['crc32', 'sum']).default('crc32'),
    )
    .option('--trim-bits <n>', 'width of a length that leads the data', wholeNumber(0, 48), 0);

defineAction(
  sub('encode', 'encode a file, or - for standard input').option(
    '--repair <count>',
    `repair packets a block (default: ${FEC_DEFAULTS.repair})`,
    wholeNumber(0, 16_000_000),
  ),
  'aldis fec encode --symbol-size 1280 --repair 100 disk.img --out disk.fec',
  encode,
);
defineAction(
  sub('decode', 'decode a fec file; the sizes are needed only where --oti-bits leaves them out')
    .option('--length <F>', 'the transfer length', wholeNumber(1, 2 ** 40))
    .option('--partial', 'with too few packets, write what arrived and a map of the gaps'),
  'aldis fec decode disk.fec --out disk.img',
  decode,
);
