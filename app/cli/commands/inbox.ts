import type { Command } from 'commander';
import { AldisError } from '../../../core/errors.ts';
import { formatBytes, plural, quote } from '../../../core/text.ts';
import { describeLeftover, describeNames } from '../../contract/inbox-text.ts';
import { program } from '../program.ts';
import { describeSender, Receiver, type ReceiverOptions, withReceiverOptions } from '../receiving.ts';
import { type CommandContext, defineAction } from '../run.ts';
import { describeFractionHeld } from '../terminal.ts';

async function list({ station, terminal, result }: CommandContext): Promise<void> {
  await station.nameReader.readNew((await station.openInbox()).list());
  const { transfers, unclaimedBytes } = await station.inboxStatus();
  const kept = await station.outbox.keptSize();
  Object.assign(result, { transfers, unclaimedBytes, outbox: kept });
  for (const folder of station.leftovers) terminal.note(describeLeftover(folder));
  if (transfers.length === 0) terminal.print('The inbox has no transfers.');
  for (const { id, isComplete, bytesHeld, size, encrypted, sender, names } of transfers) {
    const state = isComplete
      ? `${formatBytes(size)}, all here and not yet saved`
      : describeFractionHeld(bytesHeld, size);
    terminal.print(
      `${id.slice(0, 8)}  ${names ? `${quote(describeNames(names))}, ` : ''}${state}${encrypted ? ', encrypted' : ''}, signed by ${describeSender(sender)}`,
    );
  }
  if (unclaimedBytes > 0) terminal.print(`${formatBytes(unclaimedBytes)} is waiting for a manifest.`);
  if (kept.count > 0)
    terminal.print(
      `The outbox keeps ${plural(kept.count, 'encrypted parcel')} (${formatBytes(kept.bytes)}) for resuming.`,
    );
}

async function save(run: CommandContext, id: string, options: ReceiverOptions): Promise<void> {
  const { inbox } = run.station;
  const receiver = await Receiver.open(run, options);
  await inbox.collector.waitForDecodes();
  const transfer = inbox.find(id);
  if (transfer.isComplete) return void (await receiver.save(transfer));
  throw await receiver.whyNothingSaved(
    [transfer],
    new AldisError('incomplete', 'The transfer is incomplete.'),
  );
}

async function salvage(run: CommandContext, id: string, options: ReceiverOptions): Promise<void> {
  const { inbox, delivery } = run.station;
  const receiver = await Receiver.open(run, options);
  await inbox.collector.waitForDecodes();
  const transfer = inbox.find(id);
  if (transfer.isComplete) return void (await receiver.save(transfer));
  if (receiver.isStreaming) throw new AldisError('usage', 'A salvage needs a folder, not standard output.');
  const report = await receiver.withSecrets(transfer, (open) =>
    delivery.salvage(transfer, options.out, open),
  );
  if (report.entryCount > 0)
    await receiver.reportSaved(transfer, report, 'SALVAGED from an incomplete parcel');
  else run.terminal.print('No file has arrived whole yet, so nothing was saved.');
  run.result.missing = report.missing;
  for (const path of report.missing) run.terminal.print(`Missing ${quote(path)}`);
  if (report.missing.length > 0) {
    throw new AldisError(
      'incomplete',
      `${plural(report.missing.length, 'file')} could not be salvaged. The transfer stays in the inbox.`,
    );
  }
}

async function discard(
  { station, terminal }: CommandContext,
  ids: string[],
  options: { all?: boolean; outbox?: boolean },
): Promise<void> {
  const { outbox } = station;
  if (ids.length === 0 && !options.all && !options.outbox)
    throw new AldisError('usage', 'Name a transfer, or give --all or --outbox.');
  const inbox = await station.openInbox();
  const transfers = options.all ? inbox.list() : ids.map((id) => inbox.find(id));
  for (const transfer of transfers) await inbox.remove(transfer);
  if (options.all) await inbox.discardUnclaimed();
  if (options.outbox) await outbox.clearKept();
  terminal.print(
    `Discarded ${plural(transfers.length, 'transfer')}${options.outbox ? ', and emptied the outbox' : ''}.`,
  );
}

async function history(
  { station, terminal, result }: CommandContext,
  options: { clear?: boolean },
): Promise<void> {
  if (options.clear) {
    await station.history.clear();
    return terminal.print('The history is cleared, with its receipts. No file was deleted.');
  }
  const entries = await station.history.read();
  result.history = entries;
  if (entries.length === 0) terminal.print('Nothing has been sent or received yet.');
  for (const entry of entries) {
    const { time, direction, how, size, signer, sha256, merkleRoot, paths, receipt, isUnfinished } = entry;
    terminal.print(`${time}  ${direction} (${how})  ${formatBytes(size)}  ${paths.map(quote).join(', ')}`);
    terminal.print(
      signer
        ? `  signed by ${describeSender(await station.keyring.senderOf(signer))}`
        : '  with no known signer',
    );
    if (isUnfinished) terminal.print('  UNFINISHED: not all of it has been sent');
    if (receipt)
      terminal.print(`  receipt from ${describeSender(await station.keyring.senderOf(receipt.signer))}`);
    if (sha256) terminal.print(`  SHA-256 of the ${merkleRoot ? 'packed parcel' : 'data'} ${sha256}`);
  }
}

const inbox = program
  .command('inbox')
  .description('transfers that are unfinished or not yet saved')
  .addHelpText('after', '\nExample:\n  aldis inbox list');
const savingCommand = (name: string, summary: string): Command =>
  withReceiverOptions(
    inbox
      .command(name)
      .description(summary)
      .argument('<id>', 'the transfer, as “inbox list” shows it')
      .requiredOption('--out <dir>', 'where to save'),
  );

defineAction(
  inbox.command('list', { isDefault: true }).description('list them'),
  'aldis inbox list --json',
  list,
);
defineAction(
  savingCommand('save', 'save one that is all here'),
  'aldis inbox save 3fa85f64 --passphrase-file secret.txt --out received',
  save,
);
defineAction(
  savingCommand('salvage', 'save the whole files of an incomplete one, and list the rest'),
  'aldis inbox salvage 3fa85f64 --out rescued',
  salvage,
);
defineAction(
  inbox
    .command('discard [id...]')
    .description('delete transfers and their progress')
    .option('--all', 'everything in the inbox')
    .option('--outbox', 'the encrypted parcels that are kept for resuming'),
  'aldis inbox discard 3fa85f64',
  discard,
);
defineAction(
  program
    .command('history')
    .description('what has crossed the gap, in either direction')
    .option('--clear', 'delete it, with its receipts'),
  'aldis history --json > history.json',
  history,
);
