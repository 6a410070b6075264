import { type Command, Option } from 'commander';
import { utf8 } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import { rethrowIfBug } from '../../../../core/failures.ts';
import { MAX_RECORDS_PER_CODE } from '../../../../core/interop/dot/qr-modes.ts';
import { RECORD_TYPES } from '../../../../core/interop/dot/record.ts';
import { PROTOCOLS, type Protocol } from '../../../../core/interop/dot/wrapping.ts';
import type { Finding } from '../../../../core/interop/findings.ts';
import { formatBytes, quote } from '../../../../core/text.ts';
import type { ForeignFormat } from '../../../contract/carriers/foreign.ts';
import { FOREIGN_FORMATS, largeChainWarning } from '../../../contract/carriers/foreign-formats.ts';
import { requireAcceptable } from '../../../main/carriers/foreign/foreign-delivery.ts';
import { isPrivate, sizeOf } from '../../../main/carriers/foreign/foreign-files.ts';
import { ForeignInputs } from '../../../main/carriers/foreign/foreign-inputs.ts';
import type { OutputRequest } from '../../../main/carriers/foreign/output-task.ts';
import { foreignTasks } from '../../../main/carriers/foreign/tasks.ts';
import { readInputs, sniffFormat } from '../../../main/desktop-service/read-inputs.ts';
import { FAIL_ON_UNREADABLE, type ReadOptions } from '../../../service/reading/input-part.ts';
import { wholeNumber } from '../../option-values.ts';
import {
  KEY_PASSPHRASE_OPTION,
  type KeyPassphraseOption,
  readPassphraseFile,
  unlockOwnKey,
} from '../../passphrases.ts';
import { program } from '../../program.ts';
import { policyFor } from '../../receiving.ts';
import { type CommandContext, defineAction } from '../../run.ts';
import { withInput } from '../../standard-input.ts';
import { BLS_KEY_OPTION, CODES_PATH, printFinding, saveFinding, UNVERIFIED_OPTION } from './findings.ts';

const OUT_HELP = 'a plain file; or for codes a .png, a .pdf, or a folder/ of PNGs';

interface MakeOptions extends KeyPassphraseOption {
  out: string;
  as?: ForeignFormat;
  protocol?: Protocol;
  type?: (typeof RECORD_TYPES)[number];
  carrier?: string;
  cover?: string;
  passphraseFile?: string;
  yes?: boolean;
}

interface CheckOptions {
  out: string;
  blsKey?: Uint8Array;
  carrier?: string;
  count?: number;
  from?: string;
  file?: string;
  passphraseFile?: string;
  unverified?: boolean;
}

const passphraseIn = ({ passphraseFile }: { passphraseFile?: string }): string | undefined =>
  passphraseFile ? readPassphraseFile(passphraseFile) : undefined;

async function write({ terminal, result, runTask }: CommandContext, request: OutputRequest): Promise<void> {
  const { encoded, output, description } = request;
  await runTask(foreignTasks.writeForeign, request);
  Object.assign(result, {
    bytes: encoded.bytes.length,
    codes: encoded.codes?.length,
    publicKey: encoded.signer,
    blsKey: encoded.blsKey,
  });
  terminal.print(`Wrote ${description}, ${formatBytes(encoded.bytes.length)}, to ${output.path}`);
  if (encoded.blsKey) terminal.print(`Its BLS key, without which it cannot be verified: ${encoded.blsKey}`);
}

function impliedFormat({ cover, carrier, out }: MakeOptions): ForeignFormat {
  if (cover) return 'chain';
  if (carrier) return 'xor';
  return CODES_PATH.test(out) ? 'nested' : 'frame';
}

async function make(
  run: CommandContext,
  input: string,
  format: ForeignFormat,
  options: MakeOptions,
): Promise<void> {
  const { carrier, cover, protocol, type = 'public' } = options;
  if ((format === 'xor') !== (carrier !== undefined))
    throw new AldisError('usage', '--carrier and --as xor go together.');
  if (cover && (format !== 'chain' || !/\.png$/i.test(options.out)))
    throw new AldisError('usage', '--cover hides a chain, and --out must end in .png.');
  if (options.passphraseFile && !cover)
    throw new AldisError('usage', 'DOT has no encryption. --passphrase-file goes with --cover.');
  await unlockOwnKey(run, options);
  const encoded = await withInput(run, input, async (content) => {
    const warning = format === 'chain' && largeChainWarning(sizeOf(content));
    if (warning && !options.yes)
      throw new AldisError('usage', `${warning} Add --yes to make the chain anyway.`);
    return run.runTask(foreignTasks.encodeForeign, {
      format,
      content,
      carrier,
      protocol,
      type: RECORD_TYPES.indexOf(type),
      identity: await run.station.keyring.own.secret(),
    });
  });
  await write(run, {
    encoded,
    output: run.output(options.out, format !== 'attestation' && isPrivate(input)),
    title: input.replace(/.*[\\/]/, ''),
    description: FOREIGN_FORMATS[format].name,
    cover,
    passphrase: passphraseIn(options),
  });
}

async function create(run: CommandContext, texts: string[], options: MakeOptions): Promise<void> {
  await unlockOwnKey(run, options);
  const encoded = await run.station.run(foreignTasks.signRecords, {
    identity: await run.station.keyring.own.secret(),
    payloads: texts.map(utf8),
    type: RECORD_TYPES.indexOf(options.type ?? 'public'),
  });
  const output = run.output(options.out);
  await write(run, { encoded, output, title: 'DOT records', description: 'DOT records' });
}

/** Reads the inputs, and prints and returns the one DOT chain or frame that they hold. */
async function find(run: CommandContext, inputs: string[], options: CheckOptions): Promise<Finding> {
  const { blsKey, carrier, count } = options;
  const foreign = new ForeignInputs();
  const [plain, media]: string[][] = [[], []];
  // A file that cannot be opened here is reported later, when it is read.
  for (const path of inputs.filter((input) => input !== '-'))
    ((await sniffFormat(path).catch(rethrowIfBug)) === null ? plain : media).push(path);
  const readOptions: ReadOptions = {
    ...FAIL_ON_UNREADABLE,
    ...run.job,
    passphrase: passphraseIn(options),
    onNote: run.terminal.note,
  };
  for await (const part of readInputs(run.station.tasks, media, readOptions)) foreign.add(part);
  const recognise = (...piped: ForeignInputs['files']): Promise<Finding[]> =>
    run.runTask(foreignTasks.recogniseForeign, {
      codes: foreign.codes,
      files: [...foreign.files, ...plain, ...piped],
      blsKey,
      xor: carrier ? { carrier, count } : undefined,
    });
  const all = await (inputs.includes('-') ? withInput(run, '-', recognise) : recognise());
  const findings = all.filter(({ format }) => format.startsWith('DOT'));
  if (findings.length === 0)
    throw new AldisError(
      'malformed',
      'No DOT record or frame was found: nothing here, or a different passphrase or carrier.',
    );
  if (findings.length > 1)
    throw new AldisError(
      'usage',
      `There are ${findings.length} separate DOT chains or frames here. Give one at a time.`,
    );
  await printFinding(run, findings[0]);
  return findings[0];
}

async function verify(run: CommandContext, inputs: string[], options: CheckOptions): Promise<void> {
  const finding = await find(run, inputs, options);
  await requireAcceptable(run.station, finding, await policyFor(run, options));
  if (finding.verdict === 'unverified')
    throw new AldisError('unverified', `The ${finding.format} cannot be called verified.`);
  if (!options.file) return;
  if (!finding.record)
    throw new AldisError('usage', '--file is checked against an attestation, which is a single record.');
  const matches = await run.runTask(foreignTasks.isAttested, { record: finding.record, path: options.file });
  run.result.matches = matches;
  if (!matches)
    throw new AldisError('bad-signature', `${quote(options.file)} is NOT the file that this record attests.`);
  run.terminal.print(`${quote(options.file)} is the file that this record attests.`);
}

async function unwrap(run: CommandContext, inputs: string[], options: CheckOptions): Promise<void> {
  const finding = await find(run, inputs, options);
  await saveFinding(run, finding, options, { file: run.output(options.out) });
}

const dot = program
  .command('dot')
  .description('the DOT protocol’s signed records')
  .addHelpText('after', '\nExample:\n  aldis dot wrap note.txt --as chain --out note.dot');
const writingCommand = (name: string, summary: string): Command =>
  dot
    .command(name)
    .description(summary)
    .requiredOption('--out <path>', OUT_HELP)
    .option(...KEY_PASSPHRASE_OPTION);
const typeOption = (): Option => new Option('--type <type>', 'the records’ label').choices(RECORD_TYPES);
const readingCommand = (name: string, summary: string): Command =>
  dot
    .command(`${name} <input...>`)
    .description(summary)
    .option(...BLS_KEY_OPTION)
    .option('--from <contact>', 'accept only records signed by this contact')
    .option('--carrier <file>', 'the original carrier, for the XOR mode')
    .option(
      '--count <n>',
      'how many records are in it (default: worked out)',
      wholeNumber(1, MAX_RECORDS_PER_CODE),
    )
    .option('--passphrase-file <file>', 'for records hidden in a picture');

defineAction(
  writingCommand('wrap <input>', 'wrap a file, or - for standard input')
    .addOption(
      new Option('--as <form>', 'the form (default: frame, or what the other options imply)').choices([
        'frame',
        'chain',
        'binary',
        'nested',
        'xor',
      ]),
    )
    .addOption(new Option('--protocol <tag>', 'the protocol tag').choices(PROTOCOLS))
    .addOption(typeOption())
    .option('--carrier <file>', 'the carrier for the XOR mode')
    .option('--cover <image>', 'hide the chain in this picture')
    .option('--passphrase-file <file>', 'hide it under this passphrase')
    .option('--yes', 'make a large chain without asking'),
  'aldis dot wrap data.json --protocol json --out data.frame\naldis dot wrap note.txt --as nested --out note.pdf',
  (run, input: string, options: MakeOptions) =>
    make(run, input, options.as ?? impliedFormat(options), options),
);
defineAction(
  readingCommand('unwrap', 'verify a chain, frame, codes or picture, and save the data')
    .requiredOption('--out <file>', 'the file to write')
    .option(...UNVERIFIED_OPTION),
  'aldis dot unwrap --bls-key 8edf… data.frame --out data.json',
  unwrap,
);
defineAction(
  writingCommand('attest <file>', 'sign one record that vouches for a file by its hash'),
  'aldis dot attest release.iso --out release.pdf',
  (run, file: string, options: MakeOptions) => make(run, file, 'attestation', options),
);
defineAction(
  readingCommand('verify', 'check records, and report exactly what holds').option(
    '--file <file>',
    'also check this file against an attestation',
  ),
  'aldis dot verify photo.jpg --file release.iso',
  verify,
);
defineAction(
  writingCommand(
    'create <payload...>',
    'sign a chain of records, each with a text of up to 16 bytes',
  ).addOption(typeOption()),
  'aldis dot create "door opened" "door closed" --out log.dot',
  create,
);
