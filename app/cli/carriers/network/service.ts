// The two ends of an unattended link: `cast --watch` and `listen --keep`.
import { AldisError } from '../../../../core/errors.ts';
import { plural } from '../../../../core/text.ts';
import { type DiodeEvent, describeDiodeEvent, parcelCountOf } from '../../../contract/carriers/diode.ts';
import { describeSending } from '../../../contract/carriers/network-text.ts';
import { type LinkEndpoint, openReceiveLink } from '../../../main/carriers/network/link/open-link.ts';
import type { DatagramSender } from '../../../main/carriers/network/send/datagram-sender.ts';
import { runFolderSendService } from '../../../main/carriers/network/service/folder-send-service.ts';
import { runReceiveService } from '../../../main/carriers/network/service/receive-service.ts';
import { unlockOwnKey } from '../../passphrases.ts';
import { Receiver, type ReceiverOptions } from '../../receiving.ts';
import type { CommandContext } from '../../run.ts';
import { encryptionFor, type SenderOptions } from '../../sending.ts';
import { STATUS_MS, withTimeLimit } from './common.ts';

/** Prints each event, and keeps totals of the `counted` kinds for the command's closing summary. */
function eventPrinter<Name extends DiodeEvent['event']>(
  { terminal, result, cleanUps }: CommandContext,
  counted: Name[],
): { counts: Record<Name, number>; onEvent(event: DiodeEvent): void } {
  const counts = Object.fromEntries(counted.map((name) => [name, 0])) as Record<Name, number>;
  Object.assign(result, { event: 'stopped', counts });
  cleanUps.push(() => Object.assign(result, { time: new Date().toISOString() }));
  return {
    counts,
    onEvent(event): void {
      if (Object.hasOwn(counts, event.event)) counts[event.event as Name] += parcelCountOf(event);
      terminal.event(event, describeDiodeEvent(event));
    },
  };
}

export async function castFolder(
  run: CommandContext,
  sender: DatagramSender,
  folder: string,
  options: SenderOptions & { name?: string; settle?: number; seconds?: number },
): Promise<void> {
  const { terminal, station, result, job } = run;
  const encryption = await encryptionFor(run, options);
  await unlockOwnKey(run, options);
  const { counts, onEvent } = eventPrinter(run, ['sent', 'failed']);
  // A terminal gets a status line, but a log gets events only.
  const timer = process.stderr.isTTY
    ? setInterval(() => terminal.status(() => describeSending(sender.statistics, sender.isOneWay)), STATUS_MS)
    : undefined;
  const waiting = await runFolderSendService(
    station,
    sender,
    { ...options, folder, encryption, onEvent },
    withTimeLimit(job.signal, options.seconds),
  ).finally(() => clearInterval(timer));
  const { bytesSent, trouble } = sender.statistics;
  Object.assign(result, { waiting, bytesSent });
  terminal.print(`Stopped, after sending ${plural(counts.sent, 'item')}.`);
  if (waiting > 0)
    throw new AldisError(
      'incomplete',
      `${plural(waiting, 'item')} in the folder ${waiting === 1 ? 'is' : 'are'} not yet sent, and will go at the next start. ${trouble ?? ''}`.trim(),
    );
}

export async function keepReceiving(
  run: CommandContext,
  endpoint: LinkEndpoint,
  options: ReceiverOptions & { name?: string; hash?: string; timeout?: number },
): Promise<void> {
  const { name, out: folder, update } = options;
  if (name === undefined || options.hash)
    throw new AldisError('usage', '--keep follows a name. Give --name, and no --hash.');
  if (folder === '-') throw new AldisError('usage', '--keep needs a folder, not standard output.');
  const { policy, passphrase } = await Receiver.open(run, options);
  // The key is unlocked now, because nobody will be there to ask later.
  if (options.keyPassphraseFile) await unlockOwnKey(run, options, { withRetired: true });
  const { counts, onEvent } = eventPrinter(run, ['saved', 'missing', 'refused', 'kept']);
  await runReceiveService(
    run.station,
    openReceiveLink(endpoint, true),
    { name, folder, update, policy, passphrase, onEvent },
    withTimeLimit(run.job.signal, options.timeout),
  );
  const { saved, missing, refused, kept } = counts;
  run.terminal.print(
    `Stopped: ${saved} saved, ${missing} missing, ${refused} refused, ${kept} left in the inbox.`,
  );
}
