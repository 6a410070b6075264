// The sending ends of the network carriers: `cast` and `serve`.
import { type Command, InvalidArgumentError } from 'commander';
import { AldisError } from '../../../../core/errors.ts';
import { fromFailure } from '../../../../core/failures.ts';
import { MAX_MTU, MIN_MTU } from '../../../../core/net/datagram.ts';
import { normalizeAlias, PORTS } from '../../../../core/net/groups.ts';
import { formatBytes, plural, quote } from '../../../../core/text.ts';
import type { CastOptions, LinkOptions } from '../../../contract/carriers/network.ts';
import { describeSending, QUIC_PORT, whyUnsent } from '../../../contract/carriers/network-text.ts';
import { DEFAULT_RATES } from '../../../main/carriers/network/send/datagram-sender.ts';
import type { OfferSender } from '../../../main/carriers/network/send/offer-sender.ts';
import { addOffer, openDatagramSender, openSender } from '../../../main/carriers/network/send/send.ts';
import { DEFAULT_SETTLE_SECONDS } from '../../../main/carriers/network/service/folder-send-service.ts';
import { positiveNumber, wholeNumber } from '../../option-values.ts';
import { unlockOwnKey } from '../../passphrases.ts';
import { type CommandContext, defineAction } from '../../run.ts';
import { type SenderOptions, senderCommand, withParcel } from '../../sending.ts';
import { STATUS_MS, withLinkOptions, withTimeLimit } from './common.ts';
import { castFolder } from './service.ts';

interface OfferArgument {
  alias: string;
  paths: string[];
  text?: string;
}

interface OfferOptions extends SenderOptions {
  name?: string;
  /** The offers that `--share` adds. */
  share?: OfferArgument[];
  seconds?: number;
}

interface CastCommandOptions extends OfferOptions, LinkOptions, CastOptions {
  oneWay?: boolean;
  watch?: string;
  settle?: number;
}

function parseOffer(text: string, earlier: OfferArgument[] = []): OfferArgument[] {
  const [, alias, path] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!alias) throw new InvalidArgumentError('It must look like NAME=PATH.');
  return [...earlier, { alias, paths: [path] }];
}

function offerCommand(program: Command, name: string, summary: string): Command {
  return senderCommand(program, name, summary)
    .option('--name <alias>', 'the name that receivers ask for; without one they use its hash')
    .option('--share <name=path>', 'a further offer; may be repeated', parseOffer)
    .option('--seconds <s>', 'stop this long after packing (default: at Ctrl+C)', positiveNumber);
}

/** Packs every offer before sending any, so that nothing has been sent if one of them cannot be packed. */
async function send(
  run: CommandContext,
  sender: OfferSender,
  paths: string[],
  options: OfferOptions,
): Promise<void> {
  const { terminal, station, result, job } = run;
  const hasMainOffer = paths.length > 0 || options.text !== undefined || !options.share;
  const offers = [
    ...(hasMainOffer ? [{ alias: options.name ?? '', paths, text: options.text }] : []),
    ...(options.share ?? []),
  ];
  const listed: object[] = [];
  function sendUntilStopped(): Promise<void> {
    const timer = setInterval(
      () => terminal.status(() => describeSending(sender.statistics, sender.isOneWay)),
      STATUS_MS,
    );
    return sender
      .run(withTimeLimit(job.signal, options.seconds), (note) => terminal.log(note))
      .finally(() => clearInterval(timer));
  }
  // The calls nest, because `withParcel` deletes its parcel as soon as its callback ends.
  function packAndSend([offer, ...rest]: OfferArgument[]): Promise<void> {
    if (!offer) return sendUntilStopped();
    const { alias, text } = offer;
    return withParcel(
      run,
      offer.paths,
      { ...options, text, alias: normalizeAlias(alias) },
      async (parcel) => {
        const { root, joinedSize } = parcel.manifest;
        const address = await addOffer(station, sender, parcel);
        listed.push({ alias, merkleRoot: root, bytes: joinedSize, address });
        terminal.log(`Sharing ${alias ? `${quote(alias)}, ` : ''}hash ${root.slice(0, 16)}, at ${address}`);
        await packAndSend(rest);
      },
    );
  }
  await packAndSend(offers);
  const { statistics } = sender;
  Object.assign(result, statistics, { shares: listed });
  const { bytesSent, passes, finished } = statistics;
  const outcome = sender.isOneWay
    ? `, in ${plural(passes ?? 0, 'whole pass', 'whole passes')}.`
    : `. Receivers that finished: ${finished}.`;
  const failure = whyUnsent(statistics);
  if (failure) throw fromFailure(failure);
  terminal.print(`Stopped, after sending ${formatBytes(bytesSent)}${outcome}`);
}

export function addCast(program: Command): void {
  const command = withLinkOptions(
    offerCommand(program, 'cast', 'send by multicast to a room, or over a one-way link'),
  )
    .option('--one-way', 'expect no answers: send everything over and over')
    .option(
      '--address <host[:port]>',
      `send by unicast, one way, to this address (default port: ${PORTS.data})`,
    )
    .option(
      '--passes <n>',
      'on a one-way link, stop after this many whole passes; for --watch, of each item',
      wholeNumber(1, 1_000_000),
    )
    .option('--watch <dir>', 'send each file or folder that appears in this one, until stopped')
    .option(
      '--settle <s>',
      `for --watch, how long a thing must not have changed (default: ${DEFAULT_SETTLE_SECONDS})`,
      positiveNumber,
    )
    .option(
      '--rate <mbit>',
      `the rate of a one-way link (default: ${DEFAULT_RATES.oneWay}), and otherwise the most to use`,
      positiveNumber,
    )
    .option(
      '--mtu <bytes>',
      'the link’s MTU (default: the interface’s, up to 1500)',
      wholeNumber(MIN_MTU, MAX_MTU),
    );
  defineAction(
    command,
    'aldis cast updates/ --interface eth0 --name updates\naldis cast --watch outgoing/ --name logs --address 10.0.0.2 --rate 50',
    async (run, paths: string[], options: CastCommandOptions) => {
      if (options.settle && !options.watch) throw new AldisError('usage', '--settle goes with --watch.');
      if (options.watch && (paths.length > 0 || options.text !== undefined || options.share))
        throw new AldisError(
          'usage',
          '--watch sends what is in its folder. Give no other path, --text or --share.',
        );
      const sender = openDatagramSender(
        run.station,
        { ...options, link: options },
        options.watch !== undefined,
      );
      run.cleanUps.push(() => sender.close());
      if (options.passes && !sender.isOneWay) throw new AldisError('usage', '--passes goes with --one-way.');
      await (options.watch
        ? castFolder(run, sender, options.watch, options)
        : send(run, sender, paths, options));
    },
    { isRealTime: true },
  );
}

export function addServe(program: Command): void {
  const command = offerCommand(program, 'serve', 'send over a direct, encrypted QUIC link')
    .requiredOption('--host <address>', 'this computer’s IP address to listen on')
    .option('--port <n>', 'the UDP port; 0 picks a free one', wholeNumber(0, 65_535), QUIC_PORT);
  defineAction(
    command,
    'aldis serve updates/ --host 192.168.1.20',
    async (run, paths: string[], options: OfferOptions & { host: string; port: number }) => {
      await unlockOwnKey(run, options);
      const host = options.host === 'localhost' ? '127.0.0.1' : options.host;
      const sender = await openSender(run.station, { host, port: options.port });
      run.cleanUps.push(() => sender.close());
      await send(run, sender, paths, options);
    },
  );
}
