// The two ends of an unattended link: `cast --watch` and `listen --keep`.
import { AldisError } from '../../../../core/errors.ts';
import { plural } from '../../../../core/text.ts';
import { type DiodeEvent, describeDiodeEvent, weightOf } from '../../../contract/carriers/diode.ts';
import type { CastOptions, LinkOptions } from '../../../contract/carriers/network.ts';
import { describeCast } from '../../../contract/carriers/network-text.ts';
import { Keeper } from '../../../main/carriers/network/diode/keeper.ts';
import { Watcher } from '../../../main/carriers/network/diode/watcher.ts';
import { listeningLink, sendingLink } from '../../../main/carriers/network/links.ts';
import { unlockOwnKey } from '../../passphrases.ts';
import { Receiver, type ReceiverOptions } from '../../receiving.ts';
import type { Run } from '../../run.ts';
import { encryptionFor, type SenderOptions } from '../../sending.ts';
import { until } from './options.ts';

const STATUS_MS = 250;

/** Prints each event, and counts those that the last line sums up. */
function reporting<Name extends DiodeEvent['event']>(
  { terminal, result, cleanUps }: Run,
  counted: Name[],
): { counts: Record<Name, number>; onEvent(event: DiodeEvent): void } {
  const counts = Object.fromEntries(counted.map((name) => [name, 0])) as Record<Name, number>;
  Object.assign(result, { event: 'stopped', counts });
  cleanUps.push(() => Object.assign(result, { time: new Date().toISOString() }));
  return {
    counts,
    onEvent(event): void {
      if (Object.hasOwn(counts, event.event)) counts[event.event as Name] += weightOf(event);
      terminal.event(event, describeDiodeEvent(event));
    },
  };
}

export async function watch(
  run: Run,
  folder: string,
  options: SenderOptions & CastOptions & LinkOptions & { name?: string; settle?: number; seconds?: number },
): Promise<void> {
  const { terminal, station, result, job } = run;
  const encryption = await encryptionFor(run, options);
  await unlockOwnKey(run, options);
  const { counts, onEvent } = reporting(run, ['sent', 'failed']);
  const link = sendingLink(options, true);
  let timer: NodeJS.Timeout | undefined;
  try {
    const watcher = await Watcher.open(station, link, { ...options, folder, encryption, onEvent });
    // A log gets events only.
    if (process.stderr.isTTY)
      timer = setInterval(
        () => terminal.status(() => describeCast(watcher.caster.statistics, options.oneWay)),
        STATUS_MS,
      );
    await watcher.run(until(job.signal, options.seconds));
    const { length } = watcher.waiting;
    Object.assign(result, { waiting: length, bytesSent: watcher.caster.statistics.bytesSent });
    terminal.say(`Stopped, after sending ${plural(counts.sent, 'item')}.`);
    if (length > 0)
      throw new AldisError(
        'incomplete',
        `${plural(length, 'item')} in the folder ${length === 1 ? 'is' : 'are'} not yet sent, and will go at the next start. ${link.trouble ?? ''}`.trim(),
      );
  } finally {
    clearInterval(timer);
    link.close();
  }
}

export async function keep(
  run: Run,
  options: ReceiverOptions &
    LinkOptions & { name?: string; hash?: string; oneWay?: boolean; timeout?: number },
): Promise<void> {
  const { name, out: folder, update, oneWay } = options;
  if (name === undefined || options.hash)
    throw new AldisError('usage', '--keep follows a name. Give --name, and no --hash.');
  if (folder === '-') throw new AldisError('usage', '--keep needs a folder, not standard output.');
  const { policy, passphrase } = await Receiver.open(run, options);
  // Now, since nobody will be there to ask later.
  if (options.keyPassphraseFile) await unlockOwnKey(run, options, { withRetired: true });
  const { counts, onEvent } = reporting(run, ['saved', 'missing', 'refused', 'kept']);
  const link = listeningLink(options, true);
  try {
    const keeper = new Keeper(run.station, link, {
      name,
      folder,
      update,
      oneWay,
      policy,
      passphrase,
      onEvent,
    });
    await keeper.run(until(run.job.signal, options.timeout));
  } finally {
    link.close();
  }
  const { saved, missing, refused, kept } = counts;
  run.terminal.say(
    `Stopped: ${saved} saved, ${missing} missing, ${refused} refused, ${kept} left in the inbox.`,
  );
}
