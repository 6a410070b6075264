// The sending ends of the network carriers: `cast` and `serve`.
import { type Command, InvalidArgumentError } from 'commander';
import { AldisError } from '../../../../core/errors.ts';
import { MAX_MTU, MIN_MTU } from '../../../../core/net/datagram.ts';
import { normalizeAlias, PORTS } from '../../../../core/net/groups.ts';
import { formatBytes, plural, quote } from '../../../../core/text.ts';
import type { CastOptions, LinkOptions } from '../../../contract/carriers/network.ts';
import { describeCast, QUIC_PORT, whyUnsent } from '../../../contract/carriers/network-text.ts';
import { Caster, DEFAULT_RATES } from '../../../main/carriers/network/caster.ts';
import { DEFAULT_SETTLE_SECONDS } from '../../../main/carriers/network/diode/watcher.ts';
import { sendingLink } from '../../../main/carriers/network/links.ts';
import { QuicServer } from '../../../main/carriers/network/quic/server.ts';
import { addShare, packLeading, runSender } from '../../../main/carriers/network/sender.ts';
import { positiveNumber, wholeNumber } from '../../option-values.ts';
import { unlockOwnKey } from '../../passphrases.ts';
import { define, type Run } from '../../run.ts';
import { type PackWith, type SenderOptions, senderCommand, withParcel } from '../../sending.ts';
import { until, withLinkOptions } from './options.ts';
import { watch } from './service.ts';

const STATUS_MS = 250;

interface Share {
  alias: string;
  paths: string[];
  text?: string;
}

interface ShareOptions extends SenderOptions, CastOptions {
  name?: string;
  share?: Share[];
  seconds?: number;
}

function namedShare(text: string, earlier: Share[] = []): Share[] {
  const [, alias, path] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!alias) throw new InvalidArgumentError('It must look like NAME=PATH.');
  return [...earlier, { alias, paths: [path] }];
}

function shareCommand(program: Command, name: string, summary: string): Command {
  return senderCommand(program, name, summary)
    .option('--name <alias>', 'the name that receivers ask for; without one they use its hash')
    .option('--share <name=path>', 'a further share; may be repeated', namedShare)
    .option('--seconds <s>', 'stop this long after packing (default: at Ctrl+C)', positiveNumber);
}

/** Packs every share, and sends them until it is stopped. */
async function send(
  run: Run,
  sender: Caster | QuicServer,
  paths: string[],
  options: ShareOptions,
): Promise<void> {
  const { terminal, station, result, job } = run;
  const hasOwnShare = paths.length > 0 || options.text !== undefined || !options.share;
  const shares = [
    ...(hasOwnShare ? [{ alias: options.name ?? '', paths, text: options.text }] : []),
    ...(options.share ?? []),
  ];
  const listed: object[] = [];
  const stop = new AbortController();
  let running: Promise<void> | undefined;
  function start(): Promise<void> {
    running ??= runSender(sender, AbortSignal.any([job.signal, stop.signal]), (note) => terminal.tell(note));
    // A failure is raised once all is packed.
    running.catch(() => undefined);
    return running;
  }
  async function finish(): Promise<void> {
    stop.abort();
    await running?.catch(() => undefined);
  }
  async function from(index: number): Promise<void> {
    if (index === shares.length) {
      const timer = setInterval(
        () => terminal.status(() => describeCast(sender.statistics, options.oneWay)),
        STATUS_MS,
      );
      until(job.signal, options.seconds).addEventListener('abort', () => stop.abort());
      return start().finally(() => clearInterval(timer));
    }
    const { alias, paths: own, text } = shares[index];
    // Several are all packed first, so that none has left if a mistake in another ends the command.
    const packWith: PackWith | undefined =
      shares.length === 1 ? (request, pack) => packLeading(station, sender, request, pack, start) : undefined;
    await withParcel(
      run,
      own,
      { ...options, text, alias: normalizeAlias(alias), packWith },
      async (parcel) => {
        const { root, joinedSize } = parcel.manifest;
        const address = await addShare(station, sender, parcel);
        listed.push({ alias, merkleRoot: root, bytes: joinedSize, address });
        terminal.tell(`Sharing ${alias ? `${quote(alias)}, ` : ''}hash ${root.slice(0, 16)}, at ${address}`);
        await from(index + 1);
      },
    );
  }
  await from(0).finally(finish);
  const { statistics } = sender;
  Object.assign(result, statistics, { shares: listed });
  const { bytesSent, passes, finished } = statistics;
  const outcome = options.oneWay
    ? `, in ${plural(passes ?? 0, 'whole pass', 'whole passes')}.`
    : `. Receivers that finished: ${finished}.`;
  const failure = whyUnsent(statistics);
  if (failure) throw new AldisError(failure.code, failure.message);
  terminal.say(`Stopped, after sending ${formatBytes(bytesSent)}${outcome}`);
}

export function addCast(program: Command): void {
  const command = withLinkOptions(
    shareCommand(program, 'cast', 'send by multicast to a room, or over a one-way link'),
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
  define(
    command,
    'aldis cast updates/ --interface eth0 --name updates\naldis cast --watch outgoing/ --name logs --address 10.0.0.2 --rate 50',
    async (run, paths: string[], given: ShareOptions & LinkOptions & { watch?: string; settle?: number }) => {
      const options = { ...given, oneWay: given.oneWay || given.address !== undefined };
      if (options.passes && !options.oneWay) throw new AldisError('usage', '--passes goes with --one-way.');
      if (options.settle && !options.watch) throw new AldisError('usage', '--settle goes with --watch.');
      if (options.watch && (paths.length > 0 || options.text !== undefined || options.share))
        throw new AldisError(
          'usage',
          '--watch sends what is in its folder. Give no other path, text or share.',
        );
      if (options.watch) return watch(run, options.watch, options);
      const link = sendingLink(options);
      await send(run, new Caster(run.station, link, options), paths, options).finally(() => link.close());
    },
    { keepsTime: true },
  );
}

export function addServe(program: Command): void {
  const command = shareCommand(program, 'serve', 'send over a direct, encrypted QUIC link')
    .requiredOption('--host <address>', 'this computer’s IP address to listen on')
    .option('--port <n>', 'the UDP port; 0 picks a free one', wholeNumber(0, 65_535), QUIC_PORT);
  define(
    command,
    'aldis serve updates/ --host 192.168.1.20',
    async (run, paths: string[], options: ShareOptions & { host: string; port: number }) => {
      await unlockOwnKey(run, options);
      const server = await QuicServer.open(
        run.station,
        options.host === 'localhost' ? '127.0.0.1' : options.host,
        options.port,
      );
      await send(run, server, paths, options).finally(() => server.close());
    },
  );
}
